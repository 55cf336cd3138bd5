// Counts from a file, from JSON text, or from arrays.
#include "engine/io/counts/count_file.hpp"
#include "engine/io/counts/count_formats.hpp"
#include "engine/python/binding.hpp"
#include "engine/python/interruptible.hpp"

namespace qroof::python {
namespace {

/// Each by its shape, and its entries with the last index running fastest.
using NamedArrays = std::map<std::string, std::pair<Shape, Vector>>;

Counts counts_in_arrays(const NamedArrays& arrays) {
  Variables variables;
  for (const auto& [name, array] : arrays) {
    const Complex* entries = array.second.data();
    variables.push_back(loaded_variable(
        name, {.shape = array.first, .values = {entries, entries + array.second.size()}}));
  }
  return count_formats::from_arrays(variables, "");
}

Counts counts_in_file(const Registry& registry, const std::filesystem::path& file,
                      const std::string& variable) {
  return interruptibly([=](const StopFlag&) {
    return read_counts(file, {.variable = variable, .registry = &registry});
  });
}

}  // namespace

void bind_counts(nb::module_& module) {
  nb::class_<Counts>(module, "Counts")
      .def_prop_ro("dimension", &Counts::dimension)
      .def_prop_ro("warnings", [](const Counts& counts) { return messages(counts.warnings); })
      .def("dims", &dims_of)
      .def("reversed",
           [](const Counts& counts, const Dims& dims) { return reverse_subsystems(counts, dims); })
      .def_static("from_file", &counts_in_file)
      .def_static("from_arrays", &counts_in_arrays)
      .def_static("from_json",
                  [](const std::string& text) { return count_formats::from_json(text); });
}

}  // namespace qroof::python
