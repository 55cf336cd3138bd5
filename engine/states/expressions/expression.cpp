#include "engine/states/expressions/expression.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <future>
#include <numbers>

#include "engine/core/base/errors.hpp"
#include "engine/core/host/registry.hpp"

namespace qroof::described {
namespace {

/// muparser brings OpenMP, which under OMP_PROC_BIND ties the thread that loads it to one core, and
/// with it all threads that this one starts. So a thread of its own loads it.
ParseExpression& expression_parser() {
  const auto load = [] {
    const auto file = library_directory() / "qroof" / "modules" / "expressions.so";
    void* module = dlopen(file.c_str(), RTLD_NOW);
    void* symbol = module != nullptr ? dlsym(module, "qroof_parse_expression") : nullptr;
    if (symbol == nullptr) throw InputError(fmt::format("no parser of expressions: {}", dlerror()));
    return reinterpret_cast<ParseExpression*>(symbol);
  };
  static ParseExpression* const parse = std::async(std::launch::async, load).get();
  return *parse;
}

bool is_built_in(std::string_view name) {
  return name == "pi" || name == "π" || name == "i" || name == "ln" ||
         std::count(function_names.begin(), function_names.end(), name) > 0;
}

Complex named_number(const std::string& name, const Names& names) {
  if (name == "pi" || name == "π") return std::numbers::pi;
  if (name == "i") return {0, 1};
  if (const auto found = names.find(name); found != names.end()) return found->second;
  if (is_built_in(name)) throw InputError(fmt::format("write {}(…)", name));
  if (names.empty()) throw InputError(fmt::format("no 'let' defines '{:.60}'", name));
  std::vector<std::string> known;
  for (const auto& entry : names) known.push_back(entry.first);
  throw InputError(unknown_name("name", name, known));
}

double real_part(Complex z) {
  constexpr double rounding = 1e-14;  // what exp(i*pi) leaves
  if (std::abs(z.imag()) <= rounding * std::max(1.0, std::abs(z.real()))) return z.real();
  throw InputError(fmt::format("{:g}{:+g}i is not real", z.real(), z.imag()));
}

template <class Number>
Number applied(Operation operation, Number a, Number b) {
  using enum Operation;
  // clang-format off
  switch (operation) {
    case abs: return std::abs(a);
    case floor: return std::floor(real_part(a));
    case sqrt: return std::sqrt(a);
    case exp: return std::exp(a);
    case log: return std::log(a);
    case log2: return std::log(a) / std::numbers::ln2;
    case log10: return std::log10(a);
    case sin: return std::sin(a);
    case cos: return std::cos(a);
    case tan: return std::tan(a);
    case asin: return std::asin(a);
    case acos: return std::acos(a);
    case atan: return std::atan(a);
    case sinh: return std::sinh(a);
    case cosh: return std::cosh(a);
    case tanh: return std::tanh(a);
    case min: return std::min(real_part(a), real_part(b));
    case max: return std::max(real_part(a), real_part(b));
    case negate: return -a;
    case add: return a + b;
    case subtract: return a - b;
    case multiply: return a * b;
    case divide: return a / b;
    default: return std::pow(a, b);
  }
  // clang-format on
}

/// In real numbers where that is defined, so that (-1)^n has no imaginary part from rounding.
Complex result_of(Operation operation, Complex a, Complex b) {
  if (a.imag() == 0 && b.imag() == 0) {
    const double x = applied(operation, a.real(), b.real());
    if (!std::isnan(x)) return x;
  }
  // Adding 0 turns -0 into 0, which is the side of the branch cut that people mean.
  const Complex z = applied(operation, a + Complex(0, 0), b);
  if (std::isnan(z.real()) || std::isnan(z.imag())) throw InputError("its value is undefined");
  return z;
}

}  // namespace

Expression::Expression(const std::string& text) {
  if (text.size() > max_length) {
    throw InputError(fmt::format("an expression has at most {} characters", max_length));
  }
  // A sweep meets the same few texts at every point.
  constexpr std::size_t max_remembered = 1000;
  thread_local std::map<std::string, std::vector<Term>> remembered;
  if (const auto known = remembered.find(text); known != remembered.end()) {
    terms_ = known->second;
    return;
  }
  std::string error;
  expression_parser()(text, terms_, error);
  if (!error.empty()) throw InputError(error);
  if (remembered.size() < max_remembered) remembered.emplace(text, terms_);
}

void Expression::check_names(const std::vector<std::string>& known) const {
  Names names;
  for (const std::string& name : known) names.emplace(name, 0);
  for (const Term& term : terms_) {
    if (term.operation == Operation::name) named_number(term.name, names);
  }
}

Complex Expression::value(const Names& names) const {
  std::vector<Complex> values;
  values.reserve(terms_.size());
  for (const Term& term : terms_) {
    if (term.operation == Operation::number) {
      values.emplace_back(term.number);
    } else if (term.operation == Operation::imaginary) {
      values.emplace_back(0, term.number);
    } else if (term.operation == Operation::name) {
      values.push_back(named_number(term.name, names));
    } else {
      values.push_back(result_of(term.operation, values[term.left], values[term.right]));
    }
  }
  if (!std::isfinite(std::abs(values.back()))) throw InputError("its value is not finite");
  return values.back();
}

double Expression::real(const Names& names) const { return real_part(value(names)); }

std::vector<std::string> names_in(std::string_view text) {
  std::vector<std::string> names;
  const char* const last = text.data() + text.size();
  for (const char* at = text.data(); at != last;) {
    const char* const start = at;
    if (starts_a_name(*at)) {
      at = std::find_if_not(at, last, continues_a_name);
      if (!is_built_in({start, at})) names.emplace_back(start, at);
    } else {
      double skipped = 0;  // with the e of its exponent
      at = *at == '-' ? at + 1 : std::max(at + 1, std::from_chars(at, last, skipped).ptr);
    }
  }
  return names;
}

bool mentions_any(std::string_view text, const Names& names) {
  if (names.empty()) return false;
  const std::vector<std::string> words = names_in(text);
  return std::any_of(words.begin(), words.end(),
                     [&](const std::string& word) { return names.contains(word); });
}

void check_name(const std::string& name) {
  if (is_built_in(name)) {
    throw InputError(fmt::format("'{}' has a meaning in expressions; choose another name", name));
  }
  if (name.empty() || !starts_a_name(name[0]) ||
      !std::all_of(name.begin(), name.end(), continues_a_name)) {
    throw InputError(
        fmt::format("'{:.60}' is no name: use letters, digits and '_', and no digit first", name));
  }
}

}  // namespace qroof::described
