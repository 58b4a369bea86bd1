// SPDX-License-Identifier: GPL-3.0-or-later
#include "fuzz/targets.h"

#include <cstdint>

// libFuzzer's entry point. CMake names the target.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    gr::gpsk::fuzz::GPSK_FUZZ_TARGET({ reinterpret_cast<const char*>(data), size });
    return 0;
}
