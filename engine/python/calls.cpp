// The long calls, which must let other threads run and must hear Ctrl-C.
#include <nanobind/stl/shared_ptr.h>

#include <memory>
#include <utility>

#include "engine/io/results/verify.hpp"
#include "engine/pipeline/plan/resolved_pipeline.hpp"
#include "engine/pipeline/plan/yaml.hpp"
#include "engine/pipeline/run.hpp"
#include "engine/python/binding.hpp"
#include "engine/request/call.hpp"

namespace qroof::python {
namespace {

using request::Call;
using request::Node;
using SharedCall = std::shared_ptr<Call>;

/// Each by its shape, and its entries with the last index running fastest.
using NamedArrays = std::map<std::string, std::pair<Shape, Vector>>;

/// Scalars are texts by now. A tuple holds the pairs of a map in which a key may come twice.
Node to_node(nb::handle value) {
  Node node{.kind = Node::Kind::map};
  if (nb::isinstance<nb::str>(value)) {
    const auto bytes = nb::steal<nb::bytes>(PyUnicode_EncodeFSDefault(value.ptr()));
    if (!bytes.is_valid()) throw nb::python_error();
    return Node::scalar({bytes.c_str(), bytes.size()});
  }
  if (nb::isinstance<nb::dict>(value)) return to_node(nb::tuple(value.attr("items")()));
  if (nb::isinstance<nb::tuple>(value)) {
    for (nb::handle pair : value)
      node.items.emplace_back(to_node(pair[1])).key = to_node(pair[0]).text;
  } else if (nb::isinstance<nb::list>(value)) {
    node.kind = Node::Kind::list;
    for (nb::handle item : value) node.append(to_node(item));
  } else if (value.is_none()) {
    return {};
  } else {
    node.kind = Node::Kind::matrix;
    node.matrix = std::make_shared<const Matrix>(nb::cast<Matrix>(value));
  }
  return node;
}

SharedCall make_call(const Registry& registry, nb::handle state, nb::handle measure,
                     nb::handle options, nb::handle counts) {
  std::optional<request::CountsInMemory> held;
  if (nb::isinstance<nb::str>(counts)) {
    held.emplace().json = nb::cast<std::string>(counts);
  } else if (!counts.is_none()) {
    Variables& arrays = held.emplace().arrays;
    for (const auto& [name, array] : nb::cast<NamedArrays>(counts)) {
      arrays.push_back(loaded_variable(
          name, {.shape = array.first, .values = {array.second.begin(), array.second.end()}}));
    }
  }
  Node source = to_node(state);
  Node given = to_node(options);
  pipeline::parse_descriptions(source, given);
  return std::make_shared<Call>(registry, std::move(source), to_node(measure), given,
                                std::move(held));
}

/// `function` makes a Python measure for given dims. It and `on_progress` may be None.
nb::object solve_call(Call& call, std::size_t index, nb::handle function, nb::handle on_progress) {
  request::MeasureMaker maker;
  if (!function.is_none())
    maker = [&](const Dims& dims) { return nb::cast<MeasureSource>(function(dims)); };
  const request::Request request = call.request(index, maker);
  const auto attend = [&](const std::optional<Progress>& now) {
    hear_signals(now);
    if (!now || on_progress.is_none()) return true;
    const nb::gil_scoped_acquire acquire;
    return nb::cast<bool>(on_progress(to_python(record_of(*now))));
  };
  request::Answer answer;
  {
    std::optional<nb::gil_scoped_release> release;
    if (!maker) release.emplace();
    answer = evaluate_attended(request, attend, static_cast<bool>(maker));
    call.save_or_warn(index, answer);
  }
  // Counts of qubits are reversed qubit by qubit, however the dims group them.
  const auto& counts = request.state.counts;
  return to_python(
      answer.record(Detail::evidence)
          .set("own_dims", counts && !counts->dims.empty() ? counts->dims : answer.roof.dims));
}

/// Returns the states, and the warnings.
template <auto method>
nb::tuple states_of(const SharedCall& call) {
  const StateFile found = interruptibly([call](const GoOn&) { return ((*call).*method)(); });
  return nb::make_tuple(copy_to_python(found.states), messages(found.warnings));
}

/// Returns the rows, and the warnings.
nb::tuple run_file(const std::filesystem::path& file, const std::vector<std::string>& overrides,
                   const std::optional<std::filesystem::path>& output, bool decompositions,
                   nb::handle common) {
  RunOptions options = pipeline::run_options(to_node(common));
  options.overrides = overrides;
  options.output = output.value_or("");
  options.decompositions = decompositions;
  const auto found = interruptibly([file, options](const GoOn& go_on) mutable {
    std::vector<std::string> rows;
    std::vector<std::string> warnings;
    options.on_row = [&](const std::string& json) { rows.push_back(json); };
    options.on_warning = [&](const std::string& text) { warnings.push_back(text); };
    options.on_progress = [&](const RunProgress&) { return go_on.load(); };
    run_pipeline(file, options);
    return std::pair(std::move(rows), std::move(warnings));
  });
  return nb::make_tuple(found.first, messages(found.second));
}

}  // namespace

bool hear_signals(const std::optional<Progress>& /*now*/) {
  const nb::gil_scoped_acquire acquire;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
  return true;
}

void bind_calls(nb::module_& module) {
  const auto or_none = nb::arg().none();
  nb::class_<Call>(module, "Call")
      .def("read",
           [](const SharedCall& call) {
             return interruptibly([call](const GoOn&) { return call->read(); });
           })
      .def("place", [](const Call& call, std::size_t index) { return message(call.place(index)); })
      .def("solve", &solve_call, nb::arg(), or_none, or_none)
      .def("load", &states_of<&Call::load>)
      .def("states", &states_of<&Call::states>)
      .def("classify",
           [](const SharedCall& call) {
             return to_python(interruptibly([call](const GoOn& go_on) {
               return call->classification_records([&] { return go_on.load(); });
             }));
           })
      .def("inspect", [](const SharedCall& call) {
        return to_python(interruptibly([call](const GoOn&) { return call->inspection_records(); }));
      });
  module.def("call", &make_call, nb::arg(), nb::arg(), or_none, nb::arg(), or_none);
  module.def("options", [] { return to_python(request::option_records()); });
  module.def("find_option",
             [](const std::string& keyword, const std::vector<std::string>& declared) {
               const request::Option* option = request::find_option(keyword, declared);
               return option != nullptr ? option->name : "";
             });
  module.def("parameter_names", [](const Registry& registry, const std::string& measure) {
    return request::parameter_names(registry.measure(measure));
  });
  module.def("verify", [](const Registry& registry, const std::filesystem::path& file) {
    return to_python(
        interruptibly([=](const GoOn&) { return record_of(verify_result(file, registry)); }));
  });
  module.def("run", &run_file, nb::arg(), nb::arg(), or_none, nb::arg(), nb::arg());
}

}  // namespace qroof::python
