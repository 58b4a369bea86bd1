// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/spec.h"

#include "code/custom.h"
#include "code/dense.h"
#include "code/families.h"
#include "code/gray.h"
#include "code/scanner.h"
#include "code/shell.h"
#include "support/check.h"

#include <algorithm>
#include <fmt/format.h>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>


namespace gr::gpsk {
namespace {

struct family {
    std::string_view name;
    layer_set (*build)(int n);
    int least_n;
    bool even_n;
    std::vector<int> layer_order; // by rising label prefix, if the default does not suit
};

const std::vector<family>& all_families()
{
    static const std::vector<family> table{
        { "o", families::o, 2, false, {} },
        { "v1", families::v1, 4, true, {} },
        // Nearest neighbours join C1, C3, C2 and C4 in a cycle: give that a Gray code.
        { "v2", families::v2, 4, true, { 0, 2, 3, 1 } },
        { "v3", families::v3, 1, false, {} },
        { "v4", families::v4, 1, false, {} },
        { "v4-strict", families::v4_strict, 2, false, {} },
    };
    return table;
}

const family& find_family(const std::string& name)
{
    std::string names;
    for (const family& f : all_families()) {
        if (f.name == name)
            return f;
        names += fmt::format("{}{}", names.empty() ? "" : ", ", f.name);
    }
    refuse(
        "unknown family (try one of {}, dense, gray, shell, as in v3:5, or a .json file)",
        names);
}

factor build(const family& f, int n)
{
    if (f.even_n && n < f.least_n)
        refuse("n must be even and at least {0} (try {1}:{0})", f.least_n, f.name);
    if (f.even_n && n % 2 != 0)
        refuse("n must be even and at least {0} (try {1}:{2} or {1}:{3})",
               f.least_n,
               f.name,
               n - 1,
               n + 1);
    if (n < f.least_n)
        refuse("n must be at least {0} (try {1}:{0})", f.least_n, f.name);
    check_code_size(static_cast<double>(n) * n); // no family has fewer than n^2 points
    layer_set points = f.build(n);
    labelling labels(points, f.layer_order);
    return { std::move(points), std::move(labels) };
}

code code_with(const std::string& name, factor points)
{
    const bool long_points = points.points.coordinates() == coordinates_of(design::real8);
    return { name,
             long_points ? design::real8 : design::alamouti,
             { std::move(points) } };
}

//! The T of "@T", or 0 if there is none.
int read_design(scanner& text)
{
    return text.accept('@') ? std::max(1, text.number("the design")) : 0;
}

code on_design(code c, int block_length)
{
    if (block_length == 0 || block_length == c.block_length())
        return c;
    if (c.sphere)
        refuse("shells are only for the 2x2 design (try {}@4)", c.sphere->name);
    if (block_length != 4 || c.shape != design::alamouti)
        refuse("{} has no design @{}: only @4 is possible, and only after a 2x2 code",
               c.name,
               block_length);
    c.name += "@4";
    c.spec += "@4";
    c.shape = design::real4;
    return c;
}

//! family:n or family(n), then perhaps @T.
code read_family_term(scanner& text)
{
    const std::string name = text.name();
    const family* const f = name == "dense" || name == "gray" || name == "shell"
                                ? nullptr
                                : &find_family(name);
    const bool bracketed = text.accept('(');
    if (!bracketed && !text.accept(':'))
        refuse("n is missing (try {}:4)", name);
    const int n = text.number("n");
    if (bracketed && !text.accept(')'))
        refuse("the bracket after n is not closed");

    const std::string spec = fmt::format("{}:{}", name, n);
    const int block_length = read_design(text);
    if (name == "shell")
        return on_design(shell_code(n), block_length);
    if (name == "gray")
        return on_design(code_with(spec, gray_factor(n)), block_length);
    if (!f && block_length == block_length_of(design::real8))
        return code_with(spec + "@8", dense_factor(n, 4));
    return on_design(code_with(spec, f ? build(*f, n) : dense_factor(n, 2)),
                     block_length);
}

code read_term(scanner& text, bool allow_files)
{
    const std::string_view json = text.json();
    const std::string path(json.empty() ? text.path() : "");
    if (json.empty() && path.empty())
        return read_family_term(text);
    if (!path.empty() && !allow_files)
        refuse("a file is not allowed as the code here");
    const code c = json.empty() ? code_from_file(path) : code_from_json(json);
    return on_design(c, read_design(text));
}

code product(const code& a, const code& b)
{
    for (const code* half : { &a, &b })
        if (half->shape != design::alamouti)
            refuse("a product takes two 2x2 codes, and {} is not one (try o:4+v2:8)",
                   half->name);
    if (a.sphere || b.sphere)
        refuse("a product takes unitary codes, and no shells (try gray:8+gray:8)");
    check_code_size(static_cast<double>(a.size()) * b.size());
    return { a.name + "+" + b.name,
             design::real8,
             { a.factors[0], b.factors[0] },
             a.spec + "+" + b.spec };
}

} // namespace

code parse_spec(std::string_view spec, bool allow_files)
{
    scanner text(spec);
    if (text.at_end())
        refuse("the code spec is empty (try v3:5)");
    try {
        code c = read_term(text, allow_files);
        if (text.accept('+')) {
            if (text.at_end())
                refuse("the product's second code is missing (try {0}+{0})", c.name);
            c = product(c, read_term(text, allow_files));
        }
        if (!text.at_end())
            refuse("unexpected text after {} (a spec is like v3:5, v3:5@4 or o:4+v2:8)",
                   c.name);
        return c;
    } catch (const std::invalid_argument& error) {
        refuse("{}: {}", printable(spec, 60), error.what());
    }
}

} // namespace gr::gpsk
