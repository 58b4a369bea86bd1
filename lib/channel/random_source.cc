// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/random_source.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/random_source.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! One vector of generators, held in registers and written back at the end.
class generators
{
public:
    HWY_INLINE explicit generators(uint32_t* state) : d_home(state)
    {
        for (int i = 0; i < 4; ++i)
            d_s[i] = Load(word_tag(), state + i * max_lanes);
    }

    HWY_INLINE void save() const
    {
        for (int i = 0; i < 4; ++i)
            Store(d_s[i], word_tag(), d_home + i * max_lanes);
    }

    HWY_INLINE words next()
    {
        const words result = Add(hn::RotateRight<32 - 7>(Add(d_s[0], d_s[3])), d_s[0]);
        const words shifted = hn::ShiftLeft<9>(d_s[1]);
        d_s[2] = Xor(d_s[2], d_s[0]);
        d_s[3] = Xor(d_s[3], d_s[1]);
        d_s[1] = Xor(d_s[1], d_s[2]);
        d_s[0] = Xor(d_s[0], d_s[3]);
        d_s[2] = Xor(d_s[2], shifted);
        d_s[3] = hn::RotateRight<32 - 11>(d_s[3]);
        return result;
    }

private:
    uint32_t* d_home;
    words d_s[4];
};

void draw_words(uint32_t* state, int count, uint32_t* out)
{
    for (int lane = 0; lane < max_lanes; lane += lanes) {
        generators random(state + lane);
        for (int i = 0; i < count; i += max_lanes)
            StoreU(random.next(), word_tag(), out + i + lane);
        random.save();
    }
}

//! Uniform in (0, 1], from the top 31 bits.
HWY_INLINE floats uniform(words bits)
{
    const floats whole =
        ConvertTo(float_tag(), BitCast(int_tag(), hn::ShiftRight<1>(bits)));
    return MulAdd(whole, splat(0x1p-31F), splat(0x1p-32F));
}

void draw_normals(uint32_t* state, int count, float variance, rows out)
{
    for (int lane = 0; lane < max_lanes; lane += lanes) {
        generators random(state + lane);
        for (int i = lane; i < count + lane; i += max_lanes) {
            const floats power = hn::Log(float_tag(), uniform(random.next()));
            const floats radius = Sqrt(Abs(Mul(power, splat(variance))));
            const floats angle =
                Mul(uniform(random.next()), splat(static_cast<float>(two_pi)));
            store(Mul(radius, hn::Cos(float_tag(), angle)), out[0] + i);
            store(Mul(radius, hn::Sin(float_tag(), angle)), out[1] + i);
        }
        random.save();
    }
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {
namespace {

//! Output number `step` of SplitMix64 (Steele, Lea and Flood).
uint64_t split_mix(uint64_t seed, uint64_t step)
{
    uint64_t z = seed + (step + 1) * 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
}

} // namespace

HWY_EXPORT(draw_words);
HWY_EXPORT(draw_normals);

uint64_t derive_seed(uint64_t seed, uint64_t stream)
{
    return split_mix(split_mix(seed, 0), stream);
}

random_source::random_source(uint64_t seed)
{
    for (size_t i = 0; i < d_state.size(); ++i)
        d_state[i] = static_cast<uint32_t>(derive_seed(seed, i) >> 32);
}

void random_source::words(int count, uint32_t* out)
{
    HWY_DYNAMIC_DISPATCH(draw_words)(d_state.data(), count, out);
}

void random_source::normals(int count, float variance, rows out)
{
    HWY_DYNAMIC_DISPATCH(draw_normals)(d_state.data(), count, variance, out);
}

} // namespace gr::gpsk
#endif
