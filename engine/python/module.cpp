// The module's entry, and its errors and messages.
#include <qroof/host.hpp>
#include <string_view>

#include "engine/core/base/errors.hpp"
#include "engine/core/base/version.hpp"
#include "engine/core/kernels/kernels.hpp"
#include "engine/pipeline/spelling.hpp"
#include "engine/python/binding.hpp"

namespace qroof::python {
namespace {

template <class Error>
void bind_error(nb::module_& module, const std::string& name, PyObject* base, const char* help) {
  PyObject* type = PyErr_NewExceptionWithDoc(("qroof." + name).c_str(), help, base, nullptr);
  if (type == nullptr) throw nb::python_error();
  module.attr(name.c_str()) = nb::handle(type);
  nb::register_exception_translator(
      [](const std::exception_ptr& thrown, void* python_type) {
        try {
          std::rethrow_exception(thrown);
        } catch (const Error& error) {
          PyErr_SetObject(static_cast<PyObject*>(python_type), message(error.what()).ptr());
        }
      },
      type);
}

std::string as_keyword(std::string_view key, bool is_switch) {
  if (const auto in_pipeline = pipeline::KeySpelling::of(key, is_switch)) return *in_pipeline;
  if (key == "set") return "override";
  if (key == "plugin") return "plugins";
  return std::string(key) + (is_switch ? "=True" : "");
}

}  // namespace

nb::object message(const std::string& text) {
  return nb::bytes(text.data(), text.size()).attr("decode")("utf-8", "replace");
}

nb::list messages(const std::vector<std::string>& texts) {
  nb::list list;
  for (const std::string& text : texts) list.append(message(text));
  return list;
}

}  // namespace qroof::python

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  using namespace qroof::python;
  nb::set_leak_warnings(false);
  qroof::set_option_spelling(as_keyword);
  module.attr("version") = qroof::version();
  bind_error<qroof::InputError>(module, "InputError", PyExc_ValueError,
                                "A bad state, option, file or plugin.");
  bind_error<qroof::ComputeError>(module, "ComputeError", PyExc_RuntimeError,
                                  "A computation that failed.");
  bind_measures(module);
  bind_calls(module);
  bind_results(module);
  bind_utilities(module);
}
