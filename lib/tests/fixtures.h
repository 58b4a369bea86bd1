// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gpsk/simd.h>

#include <gmock/gmock.h>

#include <algorithm>
#include <stdexcept>
#include <string>

namespace gr::gpsk {

//! A suite whose tests run on each instruction set that the CPU has.
class on_each_target : public testing::TestWithParam<std::string>
{
protected:
    void SetUp() override
    {
        set_simd_target(GetParam());
        ASSERT_EQ(simd_target(), GetParam());
    }
    void TearDown() override { set_simd_target(simd_targets().front()); }
};

inline std::string target_name(const testing::TestParamInfo<std::string>& info)
{
    std::string name = info.param;
    name.erase(std::remove(name.begin(), name.end(), '-'), name.end());
    return name;
}

#define SUITE_ON_EACH_TARGET(name)     \
    class name : public on_each_target \
    {                                  \
    };                                 \
    INSTANTIATE_TEST_SUITE_P(, name, testing::ValuesIn(simd_targets()), target_name)

//! Matches a function that refuses its arguments with this text in its message.
inline auto is_refused_with(const std::string& text)
{
    return testing::ThrowsMessage<std::invalid_argument>(testing::HasSubstr(text));
}

} // namespace gr::gpsk
