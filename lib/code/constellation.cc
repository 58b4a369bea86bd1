// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/custom.h"
#include "code/grouping.h"
#include "code/spec.h"
#include "support/check.h"

#include <cmath>
#include <complex>
#include <gnuradio/gpsk/constellation.h>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace gr::gpsk {

constellation::sptr constellation::make(const std::string& spec, bool allow_files)
{
    return std::make_shared<constellation>(
        std::make_shared<code>(parse_spec(spec, allow_files)));
}

constellation::sptr constellation::make(const std::vector<layer>& layers,
                                        int block_length)
{
    return std::make_shared<constellation>(
        std::make_shared<code>(custom_code(layers, block_length)));
}

constellation::constellation(std::shared_ptr<const code> definition)
    : d_code(std::move(definition))
{
}

const std::string& constellation::name() const { return d_code->name; }
const std::string& constellation::spec() const { return d_code->spec; }
int constellation::size() const { return d_code->size(); }
int constellation::block_length() const { return d_code->block_length(); }
int constellation::coordinates() const { return d_code->coordinates(); }
double constellation::rate() const { return std::log2(size()) / block_length(); }
int constellation::group_length() const { return grouping(d_code).length(); }
int constellation::group_bits() const { return grouping(d_code).bits(); }

double constellation::diversity_product() const { return d_code->diversity_product(); }

const std::vector<double>& constellation::shells() const { return d_code->radii; }

std::vector<layer> constellation::layers() const
{
    std::vector<layer> result(1);
    for (const factor& f : d_code->factors) {
        std::vector<layer> longer;
        for (const layer& head : result)
            for (const layer& tail : f.points.layers()) {
                longer.push_back(head);
                for (const ring& r : tail)
                    longer.back().push_back(
                        { r.radius * d_code->factor_scale(), r.order, r.offset });
            }
        result = std::move(longer);
    }
    return result;
}

std::vector<std::complex<double>> constellation::point(int index) const
{
    std::vector<std::complex<double>> z(coordinates());
    d_code->point(in_range("index", index, 0, size() - 1), z.data());
    return z;
}

std::vector<std::complex<double>> constellation::matrix(int index) const
{
    return matrix_of(d_code->shape, point(index).data());
}

int constellation::label(int index) const
{
    return d_code->label(in_range("index", index, 0, size() - 1));
}

int constellation::index_of_label(int label) const
{
    return d_code->index_of_label(in_range("label", label, 0, size() - 1));
}

} // namespace gr::gpsk
