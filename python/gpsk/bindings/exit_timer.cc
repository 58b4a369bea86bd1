// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <memory>
#include <mutex>
#include <poll.h>
#include <string>
#include <thread>
#include <tuple>
#include <unistd.h>
#include <utility>

namespace gr::gpsk {
namespace {

//! Ends the process when its time runs out. It is C++ because a call that hangs may hold
//! Python's lock, and then no Python thread or signal handler runs.
class exit_timer
{
public:
    //! A byte on signal_fd shortens every limit from then on to `grace` seconds.
    static std::shared_ptr<exit_timer> start(int signal_fd, double grace)
    {
        auto timer = std::make_shared<exit_timer>();
        std::thread([=] { timer->run(signal_fd, grace); }).detach();
        return timer;
    }

    void set(double seconds, std::string message)
    {
        const std::lock_guard lock(d_mutex);
        d_seconds_left = seconds;
        d_message = std::move(message);
    }

private:
    //! It counts ticks, so the time for which a process is suspended does not count.
    [[noreturn]] void run(int signal_fd, double grace)
    {
        constexpr int tick_ms = 100;
        pollfd signals{ signal_fd, POLLIN, 0 };
        for (;;) {
            if (poll(&signals, 1, tick_ms) > 0)
                signals.fd = -1; // from now on, poll() only sleeps
            const std::lock_guard lock(d_mutex);
            if (signals.fd < 0 && d_seconds_left < never)
                d_seconds_left = std::min(d_seconds_left, grace);
            d_seconds_left -= tick_ms / 1e3;
            if (d_seconds_left < 0) {
                std::ignore = write(STDERR_FILENO, d_message.data(), d_message.size());
                _exit(EXIT_FAILURE);
            }
        }
    }

    static constexpr double never = std::numeric_limits<double>::infinity();

    std::mutex d_mutex;
    double d_seconds_left = never;
    std::string d_message;
};

} // namespace

void bind_exit_timer(py::module& m)
{
    py::class_<exit_timer, std::shared_ptr<exit_timer>>(m, "_exit_timer")
        .def(py::init(&exit_timer::start), "signal_fd"_a, "grace"_a)
        .def("set", &exit_timer::set, "seconds"_a, "message"_a);
}

} // namespace gr::gpsk
