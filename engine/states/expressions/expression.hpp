// Arithmetic on named numbers, which is all that an expression can do:
//
//   Expression("cos(a) * exp(i*pi/4)").value({{"a", 0.3}});
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/base/types.hpp"
#include "engine/states/expressions/terms.hpp"

namespace qroof::described {

using Names = std::map<std::string, Complex, std::less<>>;

class Expression {
 public:
  static constexpr std::size_t max_length = 1000;

  /// Throws an InputError that gives only the cause, as do `value` and `real`.
  explicit Expression(const std::string& text);

  [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }
  /// Throws if it uses any other name, as `value` would.
  void check_names(const std::vector<std::string>& known) const;
  /// Finite.
  [[nodiscard]] Complex value(const Names& names) const;
  [[nodiscard]] double real(const Names& names) const;

 private:
  std::vector<Term> terms_;
};

/// The words of a text that an expression would take for names: no functions, nor `pi` and `i`.
std::vector<std::string> names_in(std::string_view text);
bool mentions_any(std::string_view text, const Names& names);

/// Throws an InputError unless an expression could use this name.
void check_name(const std::string& name);

}  // namespace qroof::described
