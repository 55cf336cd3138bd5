// Records to and from plain Python data, which can be pickled.
#include "engine/analysis/gradient/roof_gradient.hpp"
#include "engine/python/binding.hpp"

namespace qroof::python {
namespace {

Datum from_python(nb::handle value) {
  if (value.is_none()) return {};
  if (nb::isinstance<nb::bool_>(value)) return nb::cast<bool>(value);
  if (nb::isinstance<nb::int_>(value)) return nb::cast<std::uint64_t>(value);
  if (nb::isinstance<nb::float_>(value)) return nb::cast<double>(value);
  if (nb::isinstance<nb::str>(value)) return nb::cast<std::string>(value);
  if (nb::hasattr(value, "ndim")) {
    return nb::cast<int>(value.attr("ndim")) == 1 ? Datum(nb::cast<RealVector>(value))
                                                  : Datum(nb::cast<Matrix>(value));
  }
  Datum all(Datum::Kind::list);
  for (nb::handle item : value) {
    if (nb::isinstance<nb::dict>(value)) {
      all.set(nb::cast<std::string>(item), from_python(value[item]));
    } else {
      all.items.push_back(from_python(item));
    }
  }
  return all;
}

request::Answer answer_from(const nb::dict& fields) {
  request::Answer answer;
  restore(from_python(fields), answer.roof, answer.from_counts, answer.analyses);
  return answer;
}

}  // namespace

nb::object to_python(const Datum& datum) {
  using enum Datum::Kind;
  if (datum.is_null()) return nb::none();
  if (datum.kind == flag) return nb::bool_(datum.number != 0);
  if (datum.kind == integer) return nb::steal(PyLong_FromString(datum.text.c_str(), nullptr, 10));
  if (datum.kind == real) return nb::float_(datum.number);
  if (datum.kind == text) return message(datum.text);
  if (datum.kind == reals) return copy_to_python(datum.reals);
  if (datum.kind == matrix) return copy_to_python(datum.matrix);
  if (datum.kind == list) {
    nb::list items;
    for (const Datum& item : datum.items) items.append(to_python(item));
    return items;
  }
  nb::dict entries;
  for (const Datum& entry : datum.items) entries[message(entry.key)] = to_python(entry);
  return entries;
}

void bind_results(nb::module_& module) {
  module.def("pauli_witness", [](const nb::dict& fields) -> nb::object {
    const request::Answer answer = answer_from(fields);
    const auto terms = measurable_witness(answer.roof, answer.statistics());
    if (!terms) return nb::none();
    nb::dict coefficients;
    for (const PauliTerm& term : *terms) coefficients[term.letters.c_str()] = term.coefficient;
    return coefficients;
  });
  module.def("witness", [](const nb::dict& fields) { return answer_from(fields).roof.witness(); });
  module.def("gradient", [](const nb::dict& fields, const MeasureSource& measure) {
    return roof_gradient(answer_from(fields).roof, measure);
  });
  module.def("proved_witness", [](const nb::dict& fields) {
    return answer_from(fields).roof.certified.value_or(Proof()).witness_operator();
  });
  module.def("partial_witness", [](const nb::dict& fields, bool proved) {
    return answer_from(fields).analyses.partial.value_or(PartialFit()).witness_operator(proved);
  });
  module.def("save_result",
             [](const std::filesystem::path& file, const nb::dict& fields, bool factors) {
               const request::Answer answer = answer_from(fields);
               const nb::gil_scoped_release release;
               answer.save(file, factors);
             });
}

}  // namespace qroof::python
