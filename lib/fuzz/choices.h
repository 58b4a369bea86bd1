// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>

namespace gr::gpsk::fuzz {

inline void require(bool kept, const char* promise)
{
    if (!kept)
        throw std::runtime_error(std::string("broken promise: ") + promise);
}

//! Reads a fuzzer's bytes as a row of choices. Past their end, every byte is 0.
class choices
{
public:
    explicit choices(std::string_view input) : d_rest(input) {}

    bool at_end() const { return d_rest.empty(); }

    uint8_t byte()
    {
        if (at_end())
            return 0;
        const auto value = static_cast<uint8_t>(d_rest.front());
        d_rest.remove_prefix(1);
        return value;
    }

    bool flag() { return byte() % 2 != 0; }

    //! Both ends are included.
    int between(int least, int most)
    {
        int64_t value = 0;
        for (int left = most - least; left > 0; left >>= 8)
            value = value << 8 | byte();
        return least + static_cast<int>(value % (most - least + 1));
    }

    template <typename T, size_t count>
    const T& one_of(const T (&values)[count])
    {
        return values[between(0, count - 1)];
    }

    //! Any bit pattern.
    float raw_float()
    {
        const uint8_t bits[] = { byte(), byte(), byte(), byte() };
        float value = 0;
        std::memcpy(&value, bits, sizeof value);
        return value;
    }

private:
    std::string_view d_rest;
};

} // namespace gr::gpsk::fuzz
