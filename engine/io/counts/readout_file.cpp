#include "engine/io/counts/readout_file.hpp"

#include <fmt/format.h>

#include <qroof/formats/array.hpp>
#include <string>

#include "engine/analysis/counts/readout.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/io/files/encoding.hpp"
#include "engine/io/readers/raw_content.hpp"

namespace qroof {
namespace {

/// Entry (i, j) of matrix k is at k × `step` + (i × size + j) × `stride`.
std::vector<RealMatrix> readout_stack(const std::vector<Complex>& values, Index size, Index step,
                                      Index stride) {
  std::vector<RealMatrix> matrices;
  for (Index k = 0; k < std::ssize(values) / (size * size); ++k) {
    RealMatrix p(size, size);
    for (Index i = 0; i < size; ++i) {
      for (Index j = 0; j < size; ++j) p(i, j) = values[k * step + (i * size + j) * stride].real();
    }
    matrices.push_back(counts::checked_readout(p));
  }
  return matrices;
}

const Variable& readout_variable(const io::RawContent& content) {
  if (content.variables.empty()) {
    throw InputError(content.problem.empty() ? "it holds no matrix" : content.problem);
  }
  if (content.variables.size() == 1) return content.variables.front();
  std::vector<std::string> names;
  for (const Variable& variable : content.variables) {
    if (variable.name == "readout") return variable;
    names.push_back(excerpt(variable.name));
  }
  throw InputError(fmt::format(
      "it has the variables {}; save the readout matrices as one array, alone or named 'readout'",
      fmt::join(names, ", ")));
}

}  // namespace

std::vector<RealMatrix> readout_in(const Array& array) {
  const Shape shape = formats::without_unit_axes(array.shape);
  if (!formats::is_real(array)) throw InputError("a readout matrix must be real");
  const std::vector<Complex> values = formats::row_major_values(array);
  const bool below = shape.size() == 2 && !values.empty() && shape[0] % shape[1] == 0;
  const bool first = shape.size() == 3 && !values.empty() && shape[1] == shape[2];
  const bool last = shape.size() == 3 && !values.empty() && shape[0] == shape[1];
  const auto along_first = [&] { return readout_stack(values, shape[1], shape[1] * shape[1], 1); };
  const auto along_last = [&] { return readout_stack(values, shape[1], 1, shape[2]); };
  if (first && last) {
    // Read along the wrong axis, the columns of a usable calibration do not add up to 1.
    try {
      return along_last();
    } catch (const InputError&) {
      return along_first();
    }
  }
  if (below || first) return along_first();
  if (last) return along_last();
  throw InputError(fmt::format("a readout must be one square matrix or a stack of them, not {}",
                               formats::format_shape(array.shape)));
}

std::vector<RealMatrix> read_readout(const std::filesystem::path& file, const Registry* registry) {
  const io::RawContent content = io::read_raw_content(file, registry);
  const auto named = [&](const std::exception& error) {
    return InputError(fmt::format("{}: {}", file.string(), error.what()));
  };
  try {
    return readout_in(*readout_variable(content).load());
  } catch (const InputError& error) {
    throw named(error);
  } catch (const ReadError& error) {
    throw named(error);
  }
}

}  // namespace qroof
