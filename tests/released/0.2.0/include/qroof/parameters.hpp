// A plugin declares each parameter once, and reads it in its constructor:
//
//   .parameters = {{.name = "alpha", .default_value = "2", .help = "the order", .min = 0}}
//   explicit Renyi(const qroof::Setup& setup) : alpha_(setup.real("alpha")) {}
//
// The engine has checked the type and range by then.
#pragma once

#include <qroof/abi.h>

#include <cstdint>
#include <limits>
#include <qroof/types.hpp>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace qroof::inline sdk {

enum class Type : std::uint32_t {
  real = QROOF_TYPE_REAL,
  integer = QROOF_TYPE_INTEGER,
  boolean = QROOF_TYPE_BOOLEAN,
  integer_list = QROOF_TYPE_INTEGER_LIST,
  text = QROOF_TYPE_TEXT,
  real_list = QROOF_TYPE_REAL_LIST,
  matrix = QROOF_TYPE_MATRIX,
};

struct Parameter {
  std::string name{};
  Type type = Type::real;
  std::string default_value{};
  std::string help{};
  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();
};

/// What a plugin's constructor gets; valid only during that call. The constructor throws to refuse.
class Setup {
 public:
  Setup(Dims dims, const std::vector<Parameter>& declared, const qroof_argument* arguments)
      : dims_(std::move(dims)), declared_(declared), arguments_(arguments) {}

  /// Empty for an optimizer.
  [[nodiscard]] const Dims& dims() const { return dims_; }

  [[nodiscard]] double real(std::string_view name) const { return *get(name, Type::real).numbers; }
  [[nodiscard]] Index integer(std::string_view name) const {
    return static_cast<Index>(*get(name, Type::integer).numbers);
  }
  [[nodiscard]] bool boolean(std::string_view name) const {
    return *get(name, Type::boolean).numbers != 0;
  }
  [[nodiscard]] std::vector<Index> integers(std::string_view name) const {
    const qroof_argument& list = get(name, Type::integer_list);
    return {list.numbers, list.numbers + list.count};
  }
  [[nodiscard]] std::string text(std::string_view name) const { return get(name, Type::text).text; }
  [[nodiscard]] std::vector<double> reals(std::string_view name) const {
    const qroof_argument& list = get(name, Type::real_list);
    return {list.numbers, list.numbers + list.count};
  }
  /// Empty if the value is.
  [[nodiscard]] Matrix matrix(std::string_view name) const {
    const double* numbers = get(name, Type::matrix).numbers;
    return ConstMatrixView(as_complex(numbers + 2), static_cast<Index>(numbers[0]),
                           static_cast<Index>(numbers[1]));
  }

 private:
  [[nodiscard]] const qroof_argument& get(std::string_view name, Type type) const {
    for (std::size_t i = 0; i < declared_.size(); ++i) {
      if (declared_[i].name == name && declared_[i].type == type) return arguments_[i];
    }
    throw std::logic_error("it reads the parameter '" + std::string(name) +
                           "', which it does not declare with that type");
  }

  Dims dims_;
  const std::vector<Parameter>& declared_;
  const qroof_argument* arguments_;
};

}  // namespace qroof::inline sdk
