// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/random_source.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/random_source.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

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

//! exp(2 pi j bits / 2^32). The top bits choose a quadrant, and Chebyshev fits within
//! 1e-8 give the rest.
HWY_INLINE complexes random_phasor(words bits)
{
    const floats rest =
        Mul(ConvertTo(float_tag(), BitCast(int_tag(), hn::ShiftLeft<2>(bits))),
            splat(0x1p-32F));
    const floats y = Mul(rest, rest);
    const floats sine =
        Mul(rest,
            polynomial(y, { -0.0046021631F, 0.0796802229F, -0.645963478F, 1.57079632F }));
    const floats cosine = polynomial(
        y, { 0.000906741273F, -0.0208615288F, 0.25366941F, -1.23370055F, 1.0F });
    const auto sign_of = [](words w) HWY_ATTR {
        return BitCast(float_tag(), And(w, Set(word_tag(), 1U << 31)));
    };
    const words quadrant = Add(bits, Set(word_tag(), 1U << 29)); // the nearest, on top
    const words one = Set(word_tag(), 1U << 30);
    const auto is_odd = RebindMask(float_tag(), TestBit(quadrant, one));
    return { Xor(IfThenElse(is_odd, sine, cosine), sign_of(Add(quadrant, one))),
             Xor(IfThenElse(is_odd, cosine, sine), sign_of(quadrant)) };
}

// Box and Muller's method. Each stage is a long chain, so it has its own loop.
void draw_normals(uint32_t* state, int count, float variance, rows out)
{
    for (int lane = 0; lane < max_lanes; lane += lanes) {
        generators random(state + lane);
        for (int i = lane; i < count + lane; i += max_lanes) {
            store(uniform(random.next()), out[0] + i);
            store(BitCast(float_tag(), random.next()), out[1] + i);
        }
        random.save();
    }
    count = static_cast<int>(divide_up(count, max_lanes)) * max_lanes;
    for (int i = 0; i < count; i += lanes)
        store(Sqrt(Abs(Mul(quick_log(load(out[0] + i)), splat(variance)))), out[0] + i);
    for (int i = 0; i < count; i += lanes) {
        const floats radius = load(out[0] + i);
        const complexes unit = random_phasor(BitCast(word_tag(), load(out[1] + i)));
        store({ Mul(radius, unit.re), Mul(radius, unit.im) }, out, 0, i);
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
