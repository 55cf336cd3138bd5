#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <qroof/formats/entries.hpp>
#include <qroof/formats/numerals.hpp>
#include <string>
#include <utility>

namespace qroof::formats {
namespace {

constexpr Surroundings inside_group{
    .spaces_separate = false, .in_brackets = true, .lines_wrap = true};

bool skip_before_operator(Cursor& in, Surroundings where) {
  return where.lines_wrap && !where.spaces_separate ? in.skip(" \t\n") : in.skip(" ");
}

bool skip_after_operator(Cursor& in, Surroundings where) {
  return where.in_brackets && !where.spaces_separate ? in.skip(" \t\n") : in.skip(" ");
}

Quantity combined(Complex value, const Quantity& a, const Quantity& b) {
  return {value, a.is_complex || b.is_complex};
}

Quantity quotient(const Quantity& a, const Quantity& b) {
  return combined(b.is_complex ? a.value / b.value : a.value / b.value.real(), a, b);
}

Quantity raised(const Quantity& base, const Quantity& exponent) {
  const bool real = !base.is_complex && !exponent.is_complex && base.value.real() >= 0;
  if (real) return {std::pow(base.value.real(), exponent.value.real())};
  // Adding 0 turns -0 into 0, which is the side of the branch cut that people mean.
  return {std::pow(base.value + Complex(0, 0), exponent.value), true};
}

Quantity square_root(const Quantity& x) {
  return {std::sqrt(x.value + Complex(0, 0)), x.is_complex || x.value.real() < 0};
}

bool starts_name(const Cursor& in) {
  const char c = in.peek();
  return is_letter(c) || c == '\\' ||
         (!is_ascii(c) && (in.rest().starts_with("√") || in.rest().starts_with("π")));
}

/// As in 0.50(2).
bool at_uncertainty(Cursor in) { return in.take('(') && in.skip("0123456789.") && in.take(')'); }

}  // namespace

void skip_module(Cursor& in) {
  for (const std::string_view module :
       {"np.", "numpy.", "jnp.", "math.", "cmath.", "sp.", "sympy.", "torch.", "qt.", "qutip."}) {
    if (in.take(module)) return;
  }
}

std::optional<Complex> EntryParser::entry(Cursor& in, Surroundings where) {
  reach_ = in.at;
  const Parsed parsed = sum(in, where);
  return parsed ? std::optional(parsed->value) : std::nullopt;
}

std::optional<Quantity> EntryParser::product(Cursor& in) { return term(in, {true, false}); }

std::optional<Quantity> EntryParser::factor(Cursor& in) { return signed_power(in, {true, false}); }

EntryParser::Parsed EntryParser::sum(Cursor& in, Surroundings where) {
  Parsed left = term(in, where);
  bool alone = true;
  while (left) {
    Cursor next = in;
    const bool space_before = skip_before_operator(next, where);
    const bool minus = next.take('-');
    if (!minus && !next.take('+')) break;
    const bool space_after = skip_after_operator(next, where);
    const bool loose = space_before && !space_after;
    // The blank in "1 + 2 i" cannot be a separator.
    const bool spaced = space_before && space_after && !left->is_complex;
    const Parsed right =
        term(next, {where.spaces_separate && !spaced, where.in_brackets, where.lines_wrap});
    if (!right) break;

    // Outside brackets, this is a date or two columns that ran together.
    const bool two_numerals = left->is_numeral && right->is_numeral;
    if (two_numerals && (loose || !where.in_brackets)) break;
    if (loose && (where.spaces_separate || !where.in_brackets)) {
      if (left->is_complex || !right->is_complex || right->value.real() != 0) break;
      if (where.spaces_separate && dialect_.split_signs) break;
      if (where.spaces_separate) (minus ? clues.loose_minus : clues.loose_plus) = true;
    } else {
      clues.two_parts = true;
    }
    left = combined(minus ? left->value - right->value : left->value + right->value, *left, *right);
    alone = false;
    in = next;
  }
  if (left && alone) clues.one_part = true;
  return left;
}

EntryParser::Parsed EntryParser::term(Cursor& in, Surroundings where) {
  Parsed left = signed_power(in, where);
  bool divided = false;
  while (left) {
    Cursor next = in;
    const bool spaced = skip_before_operator(next, where);
    const bool divides = next.take("//") || next.take('/');
    if (divides || next.take('*')) {
      skip_after_operator(next, where);
    } else {
      const bool opens =
          next.peek() == '(' && (!spaced || where.lines_wrap) && !at_uncertainty(next);
      const bool implied = (opens || starts_name(next)) && !(spaced && where.spaces_separate);
      // Programs take 1/2i for 1/(2i), and people for i/2.
      if (!implied || (divided && !spaced)) break;
    }
    const Parsed right = signed_power(next, where);
    if (!right) break;
    left = divides ? quotient(*left, *right) : combined(left->value * right->value, *left, *right);
    divided = divides;
    in = next;
  }
  return left;
}

EntryParser::Parsed EntryParser::signed_power(Cursor& in, Surroundings where) {
  Cursor next = in;
  const bool negative = next.take('-');
  if ((negative || next.take('+')) && !where.spaces_separate) next.skip(" ");
  check_nesting(++depth_);
  Parsed base = primary(next);
  if (base && (next.take('^') || next.take("**"))) {
    const Parsed exponent = next.peek() == '{' ? group(next) : signed_power(next, where);
    base = exponent ? Parsed(raised(*base, *exponent)) : std::nullopt;
  }
  --depth_;
  reach_ = std::max(reach_, next.at);
  if (!base) return base;
  if (negative) base->value = -base->value;
  in = next;
  return base;
}

EntryParser::Parsed EntryParser::primary(Cursor& in) {
  const std::size_t start = in.at;
  if (const auto numeral = take_numeral(in, dialect_.decimal_comma)) {
    if (dialect_.decimal_comma && in.since(start).find(',') != std::string_view::npos) {
      clues.decimal_comma = true;
    }
    return Quantity{in.take('%') ? *numeral / 100 : *numeral, false, true};
  }
  if (in.peek() == '(') return group(in);
  return starts_name(in) ? named(in) : std::nullopt;
}

EntryParser::Parsed EntryParser::named(Cursor& in) {
  const bool latex = in.take('\\');
  skip_module(in);
  const std::string name = in.take("√")   ? "sqrt"
                           : in.take("π") ? "pi"
                                          : lowercase(in.take_while(is_letter));
  if (name == "i" || name == "j" || name == "im" || name == "imath" || name == "ii") {
    return Quantity{{0, take_numeral(in, dialect_.decimal_comma).value_or(1)}, true};
  }
  if (name == "pi") return Quantity{std::numbers::pi};
  if (name == "e" && in.peek() == '^') return Quantity{std::numbers::e};
  if (name == "nan" || name == "nanj" || name == "na" || name == "inf" || name == "infinity") {
    return Quantity{std::numeric_limits<double>::quiet_NaN()};
  }
  if (latex && name.size() <= 5 && name.ends_with("frac")) {
    const Parsed above = argument(in);
    const Parsed below = above ? argument(in) : std::nullopt;
    return below ? Parsed(quotient(*above, *below)) : std::nullopt;
  }
  if (name == "sqrt") {
    const bool bare = !latex && is_digit(in.peek());
    const Parsed x = bare ? primary(in) : latex ? argument(in) : group(in);
    return x ? Parsed(square_root(*x)) : x;
  }
  if (name == "complex" || name == "complexf" || name == "float" || name == "rational") {
    in.take_while(is_digit);
    return group(in, name == "rational");
  }
  if (name != "exp" && name != "cos" && name != "sin") return std::nullopt;
  const Parsed x = group(in);
  if (!x) return x;
  const Complex z = x->value;
  return Quantity{name == "exp"   ? std::exp(z)
                  : name == "cos" ? std::cos(z)
                                  : std::sin(z),
                  x->is_complex};
}

/// Of a LaTeX command, where \frac12 is a half.
EntryParser::Parsed EntryParser::argument(Cursor& in) {
  in.skip(" ");
  const char c = in.peek();
  if (!is_digit(c)) return c == '{' ? group(in) : std::nullopt;
  ++in.at;
  return Quantity{static_cast<double>(c - '0')};
}

/// An expression in brackets, or a pair of them: the two parts of a complex number or of a ratio.
EntryParser::Parsed EntryParser::group(Cursor& in, bool is_ratio) {
  const char open = in.peek();
  if (!is_one_of(open, "([{")) return std::nullopt;
  ++in.at;
  const auto part = [&] {
    const Clues outside = clues;
    in.skip(" ");
    Parsed parsed = sum(in, inside_group);
    in.skip(" ");
    const bool comma = std::exchange(clues, outside).decimal_comma;
    clues.decimal_comma = comma;
    return parsed;
  };
  const std::size_t start = in.at;
  Parsed inside = part();
  if (!inside) return inside;
  // (0,5) is a pair even among decimal commas.
  if (inside->is_numeral && in.since(start).find(',') != std::string_view::npos) return {};
  if (in.take(',')) {
    const Parsed second = part();
    if (!second || inside->is_complex || second->is_complex) return std::nullopt;
    inside = is_ratio ? quotient(*inside, *second)
                      : Quantity{{inside->value.real(), second->value.real()}, true};
  }
  if (!in.take(closing_bracket(open))) return std::nullopt;
  inside->is_numeral = false;
  return inside;
}

}  // namespace qroof::formats
