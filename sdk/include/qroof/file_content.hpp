// What a reader gives: named arrays of numbers, not yet understood as states.
#pragma once

#include <complex>
#include <cstddef>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace qroof::inline sdk {

// The same types as in types.hpp. A reader does not need Eigen, which is slow to compile.
using Index = std::ptrdiff_t;
using Complex = std::complex<double>;
using Dims = std::vector<Index>;

using Shape = std::vector<Index>;
using Words = std::vector<std::string>;

/// What is wrong with a file, and where. The engine adds the file's name.
struct ReadError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Array {
  Shape shape{};
  std::vector<Complex> values{};
  bool column_major = false;  ///< the first index runs fastest, as in MATLAB
  Dims dims{};                ///< of the subsystems, the most significant first, if the file says
  Words row_labels{};         ///< such as "HV" or "XZ", along the last axis but one
  Words column_labels{};      ///< along the last axis
};

using SharedArray = std::shared_ptr<const Array>;

struct Variable {
  /// May be empty. Members are named "s.rho", "cell{2}" and "s(2).rho", and then make stacks.
  std::string name{};
  Shape shape{};                        ///< empty for a scalar, and for what holds no numbers
  std::function<SharedArray()> load{};  ///< throws if the variable is unreadable
  Words words{};                        ///< if it holds text
  bool shape_unknown = false;           ///< too damaged to tell what it holds
};

using Variables = std::vector<Variable>;

inline Variable loaded_variable(std::string name, Array array) {
  const auto shared = std::make_shared<const Array>(std::move(array));
  return {std::move(name), shared->shape, [shared] { return SharedArray(shared); }};
}

/// If its shape could be that of the state, the engine will not take another variable unasked.
inline Variable unreadable_variable(std::string name, Shape shape, std::string cause) {
  return {std::move(name), std::move(shape),
          [cause = std::move(cause)]() -> SharedArray { throw ReadError(cause); }};
}

/// Unreadable, and of any shape.
inline Variable damaged_variable(std::string name, std::string cause) {
  Variable variable = unreadable_variable(std::move(name), {}, std::move(cause));
  variable.shape_unknown = true;
  return variable;
}

/// A list of labels, for example.
inline Variable text_variable(std::string name, Words words) {
  Variable variable = unreadable_variable(std::move(name), {}, "it holds text, not numbers");
  variable.words = std::move(words);
  return variable;
}

/// A file inside another, which any reader may then read.
struct InnerFile {
  std::string name{};
  std::string bytes{};
  bool is_sheet = false;  ///< text with a line for each row, and ";" between its cells
  std::string caveat{};   ///< why it is read only if the user names it: "it is hidden"
};

struct FileContent {
  Variables variables{};
  std::vector<InnerFile> members{};
  Words warnings{};
};

}  // namespace qroof::inline sdk
