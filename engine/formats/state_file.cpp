#include "engine/formats/state_file.hpp"

#include <fmt/format.h>

#include <memory>
#include <utility>

#include "engine/formats/files.hpp"
#include "engine/formats/limits.hpp"
#include "engine/formats/npy.hpp"
#include "engine/formats/readers.hpp"
#include "engine/formats/shapes.hpp"
#include "engine/formats/variables.hpp"
#include "engine/formats/zip.hpp"
#include "engine/host/errors.hpp"

namespace qroof {

StateFile read_states(const std::filesystem::path& file, const ReadOptions& options) {
  using namespace formats;
  std::string bytes = read_whole_file(file, max_file_bytes);
  try {
    StateFile result;
    const Index dimension = options.dims.empty() ? 0 : total_dimension(options.dims);
    const SharedArray array = choose_variable(bytes.starts_with(zip_magic)
                                                  ? read_npz(std::move(bytes))
                                                  : Variables{loaded_variable("", read_npy(bytes))},
                                              options.variable, dimension, result.warnings);
    const Reading reading = choose_reading(array, dimension, result.warnings);
    for (Index state = 0; state < reading.count; ++state) {
      Matrix& matrix = result.states.emplace_back(reading.dimension, reading.columns());
      for (Index j = 0; j < matrix.cols(); ++j) {
        for (Index i = 0; i < matrix.rows(); ++i) matrix(i, j) = reading.at(state, i, j);
      }
    }
    return result;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", file.string(), error.what()));
  }
}

}  // namespace qroof
