// SPDX-License-Identifier: GPL-3.0-or-later
#include "air.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <fcntl.h>
#include <pthread.h>
#include <stdexcept>
#include <sys/file.h>
#include <sys/mman.h>
#include <system_error>
#include <unistd.h>

namespace mock {
namespace {

// Room for the reach on both sides of the clock, and for skew between channels.
constexpr int64_t ring_size = 4 * air::reach;

void require(bool success, const std::string& what)
{
    if (!success) {
        throw std::system_error(errno, std::generic_category(), what);
    }
}

} // namespace

double real_time()
{
    const auto elapsed = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(elapsed).count();
}

// All zeros is a valid start, apart from the mutex and `updated`.
struct air::state {
    struct slot {
        pid_t owner;
        double time;
        double expiry; // real time, or 0 when released
    };
    struct antenna {
        double rate;
        double frequency;
        int64_t begin; // the ring is valid from max(begin, end - ring_size) to end
        int64_t end;
        std::array<sample, ring_size> ring;
    };

    pthread_mutex_t mutex;
    double time;
    double updated; // the real time at which `time` was right
    std::array<slot, 32> holds;
    size_t bursts;
    std::array<int64_t, 4096> burst_starts;
    std::array<antenna, max_channels> antennas;
};

class air::lock
{
public:
    explicit lock(state* shared) : d_mutex(&shared->mutex)
    {
        if (pthread_mutex_lock(d_mutex) == EOWNERDEAD) {
            pthread_mutex_consistent(d_mutex);
        }
    }
    ~lock() { pthread_mutex_unlock(d_mutex); }
    lock(const lock&) = delete;
    lock& operator=(const lock&) = delete;

private:
    pthread_mutex_t* d_mutex;
};

air::air(const std::string& path)
{
    const int file = path.empty()
                         ? memfd_create("air", MFD_CLOEXEC)
                         : open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    require(file >= 0 && flock(file, LOCK_EX) == 0 && ftruncate(file, sizeof(state)) == 0,
            "air=" + path);
    void* memory =
        mmap(nullptr, sizeof(state), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    require(memory != MAP_FAILED, "air=" + path);
    d_state = static_cast<state*>(memory);
    if (d_state->updated == 0) {
        pthread_mutexattr_t attributes;
        pthread_mutexattr_init(&attributes);
        pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
        pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
        pthread_mutex_init(&d_state->mutex, &attributes);
        d_state->updated = real_time();
    }
    flock(file, LOCK_UN); // the mapping would keep the lock after close
    close(file);
}

air::~air() { munmap(d_state, sizeof(state)); }

void air::advance()
{
    const double real = real_time();
    double time = d_state->time + real - d_state->updated;
    for (const auto& slot : d_state->holds) {
        if (slot.expiry > d_state->updated) {
            time = std::min(time, slot.time + std::max(0.0, real - slot.expiry));
        }
    }
    d_state->time = std::max(d_state->time, time);
    d_state->updated = real;
}

double air::now()
{
    const lock guard(d_state);
    advance();
    return d_state->time;
}

air::hold::hold(air& medium) : d_air(medium)
{
    const lock guard(d_air.d_state);
    for (auto& slot : d_air.d_state->holds) {
        if (slot.owner == 0 || kill(slot.owner, 0) != 0) {
            slot = { getpid(), 0, 0 };
            return;
        }
        ++d_slot;
    }
    throw std::runtime_error("too many streams share this air");
}

air::hold::~hold()
{
    const lock guard(d_air.d_state);
    d_air.advance();
    d_air.d_state->holds[d_slot] = {};
}

void air::hold::set(double time, double patience)
{
    const lock guard(d_air.d_state);
    d_air.advance();
    auto& slot = d_air.d_state->holds[d_slot];
    slot.time = time;
    slot.expiry = patience > 0 ? real_time() + patience : 0;
}

void air::write(size_t antenna,
                double rate,
                double frequency,
                int64_t start,
                const sample* in,
                int64_t count)
{
    const lock guard(d_state);
    auto& track = d_state->antennas.at(antenna);
    if (track.rate != rate || start - track.end > ring_size) {
        track.rate = rate;
        track.begin = track.end = start;
    }
    track.frequency = frequency;
    for (int64_t n = track.end; n < start; ++n) {
        track.ring[n % ring_size] = 0;
    }
    for (int64_t n = 0; n < count; ++n) {
        track.ring[(start + n) % ring_size] = in[n];
    }
    track.end = start + count;
}

std::optional<double>
air::read(size_t antenna, double rate, int64_t start, sample* out, int64_t count)
{
    const lock guard(d_state);
    const auto& track = d_state->antennas.at(antenna);
    const int64_t first = std::max({ start, track.begin, track.end - ring_size });
    const int64_t last = std::min(start + count, track.end);
    if (track.rate != rate || first >= last) {
        return std::nullopt;
    }
    std::fill_n(out, count, sample());
    for (int64_t n = first; n < last; ++n) {
        out[n - start] = track.ring[n % ring_size];
    }
    return track.frequency;
}

void air::announce_burst(int64_t start)
{
    const lock guard(d_state);
    if (d_state->bursts < d_state->burst_starts.size()) {
        d_state->burst_starts[d_state->bursts++] = start;
    }
}

std::optional<int64_t> air::burst_start(size_t index)
{
    const lock guard(d_state);
    if (index >= d_state->bursts) {
        return std::nullopt;
    }
    return d_state->burst_starts[index];
}

} // namespace mock
