// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/logger.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <mutex>
#include <string>
#include <utility>

namespace gr::gpsk {
namespace {

/*!
 * Hears of every block whose thread ends by an exception. GNU Radio's scheduler catches
 * that, writes one line to its log, and leaves the other blocks waiting.
 */
class block_failure_log : public spdlog::sinks::sink
{
public:
    static std::shared_ptr<block_failure_log> install()
    {
        auto& logs = gr::logging::singleton();
        // A log that is set to be silent stays so, but the line must get as far as here.
        if (const auto level = logs.default_level(); level > spdlog::level::err) {
            using backend = spdlog::sinks::dist_sink_mt;
            for (auto& other : static_cast<backend&>(*logs.default_backend()).sinks())
                other->set_level(std::max(level, other->level()));
            logs.set_default_level(spdlog::level::err);
        }
        auto listener = std::make_shared<block_failure_log>();
        listener->set_level(spdlog::level::err);
        logs.add_default_sink(listener);
        return listener;
    }

    //! The first such line since the last call, or nothing. Later ones are its effects.
    py::bytes take()
    {
        const std::lock_guard lock(d_mutex);
        return { d_line.data(), std::exchange(d_length, 0) };
    }

    //! It allocates nothing, since a lack of memory is the likeliest cause.
    void log(const spdlog::details::log_msg& message) override
    {
        const std::lock_guard lock(d_mutex);
        if (d_length != 0 || message.logger_name != "thread_body_wrapper")
            return;
        d_length = std::min(message.payload.size(), d_line.size());
        std::copy_n(message.payload.data(), d_length, d_line.data());
    }

    void flush() override {}
    void set_pattern(const std::string& /*pattern*/) override {}
    void set_formatter(std::unique_ptr<spdlog::formatter> /*formatter*/) override {}

private:
    std::mutex d_mutex;
    std::array<char, 1024> d_line{};
    std::size_t d_length = 0;
};

} // namespace

void bind_failures(py::module& m)
{
    py::class_<block_failure_log, std::shared_ptr<block_failure_log>>(
        m, "_block_failure_log")
        .def(py::init(&block_failure_log::install))
        .def("take", &block_failure_log::take);
}

} // namespace gr::gpsk
