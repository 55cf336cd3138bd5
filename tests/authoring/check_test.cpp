// `qroof check`.
#include <catch2/catch.hpp>
#include <sstream>

#include "tests/host/test_plugins.hpp"
#include "tests/support/process.hpp"

namespace qroof::test {
namespace {

using Catch::Contains;

std::string builtin_file(const std::string& name) {
  return QROOF_BINARY_DIR "/lib/qroof/plugins/" + name + ".so";
}

Finished check_with_fault(const std::string& plugin, const std::string& fault) {
  return run_qroof({"check", test_plugin(plugin), "--param", "fault=" + fault});
}

/// The first line that reports a failure.
std::string first_failure(const Finished& check) {
  std::istringstream lines(check.out);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("  FAIL")) return line;
  }
  return "no failure";
}

void check_passes(const std::vector<std::string>& arguments) {
  const Finished check = run_qroof(arguments);
  INFO(check.out << check.err);
  CHECK(check.exit_code == 0);
  CHECK_THAT(check.out, Contains("passes all"));
}

TEST_CASE("every built-in plugin passes, and so do the right test plugins") {
  int count = 0;
  for (const auto& file :
       std::filesystem::directory_iterator(QROOF_BINARY_DIR "/lib/qroof/plugins")) {
    check_passes({"check", file.path()});
    ++count;
  }
  CHECK(count >= 16);
  check_passes({"check", builtin_file("renyi"), "--param", "alpha=0.4"});
  check_passes({"check", builtin_file("entropy"), "--param", "cut=0,2"});
  for (const char* name : {"old-measure", "old-optimizer", "thrower"}) {
    check_passes({"check", test_plugin(name)});
  }
}

TEST_CASE("a wrong measure fails with the right diagnosis") {
  const auto [fault, check, diagnosis] = GENERATE(table<std::string, std::string, std::string>({
      {"conjugated", "gradient", "is conjugated: return its complex conjugate (Taylor slope 1.00"},
      {"halved", "gradient", "the gradient lacks a factor of 2"},
      {"doubled", "gradient", "too large by a factor of 2"},
      {"wirtinger", "gradient", "complex conjugate; it also lacks a factor of 2"},
      {"sign", "gradient", "wrong sign"},
      {"logarithm", "gradient", "different logarithms"},
      {"tripled", "gradient", "must be multiplied by 0.333333"},
      {"swapped", "gradient", "real and imaginary parts swapped"},
      {"real", "gradient", "no imaginary part"},
      {"no-gradient", "gradient", "the gradient is zero"},
      {"slightly", "gradient", "differs from finite differences"},
      {"unset", "values", "the gradient is NaN, infinite or unset"},
      {"nan", "values", "the value is NaN"},
      {"fails", "values", "out of luck"},
      {"singular", "product states", "the gradient is NaN, infinite or unset at a basis state"},
      {"negative", "product states", "claims to be nonnegative"},
      {"raised", "smoothing", "smoothing raises the value"},
      {"bound", "bounds", "outside the bounds 0.9 and 3"},
  }));
  CAPTURE(fault);
  const Finished result = check_with_fault("old-measure", fault);
  CHECK(result.exit_code == 1);
  CHECK_THAT(first_failure(result), Contains("FAIL  " + check) && Contains(diagnosis));
  CHECK_THAT(result.out, Contains(test_plugin("old-measure")));
}

TEST_CASE("a measure that depends on more than it should is found out") {
  CHECK_THAT(check_with_fault("old-measure", "phase").out, Contains("FAIL  global phase"));
  CHECK_THAT(check_with_fault("old-measure", "basis").out,
             Contains("FAIL  local unitaries") && Contains("ok    global phase"));
  CHECK_THAT(check_with_fault("old-measure", "neighbour").out, Contains("FAIL  batch"));
  CHECK(check_with_fault("old-measure", "memory").exit_code == 1);
}

TEST_CASE("a wrong optimizer fails with the right diagnosis") {
  const auto [fault, check, diagnosis] = GENERATE(table<std::string, std::string, std::string>({
      {"adrift", "manifold", "it leaves the manifold"},
      {"nan", "manifold", "NaN or infinite"},
      {"fails", "manifold", "out of luck"},
      {"lazy", "known roof", "above the roof"},
      {"forgetful", "known roof", "does not leave its best point"},
      {"deaf", "cancelling", "goes on after `progress` has returned false"},
      {"silent", "cancelling", "never calls `progress`"},
      {"wrong-reason", "cancelling", "does not return Stop::cancelled"},
      {"endless", "iteration limit", "past max_iterations"},
  }));
  CAPTURE(fault);
  const Finished result = check_with_fault("old-optimizer", fault);
  CHECK(result.exit_code == 1);
  CHECK_THAT(first_failure(result), Contains("FAIL  " + check) && Contains(diagnosis));
}

TEST_CASE("check finds dims that a measure accepts, or asks for them") {
  CHECK_THAT(check_with_fault("old-measure", "five-qubits").out, Contains("dims 2,2,2,2,2\n"));
  const Finished large = check_with_fault("old-measure", "large");
  CHECK(large.exit_code == 2);
  CHECK_THAT(large.err, Contains("it needs other subsystems") && Contains("--dims"));
  check_passes({"check", test_plugin("old-measure"), "--param", "fault=large", "--dims", "17,2"});
}

TEST_CASE("bad input to check is exit code 2") {
  const auto [arguments, cause] = GENERATE(table<std::vector<std::string>, std::string>({
      {{"check", test_plugin("no_entry")}, "lacks the entry symbol"},
      {{"check", test_plugin("builtin_name")}, "two plugins have the name 'entropy'"},
      {{"check", builtin_file("renyi"), "--param", "alfa=2"}, "did you mean 'alpha'"},
      {{"check", builtin_file("tangle"), "--dims", "2,2"}, "needs three qubits"},
      {{"check", builtin_file("entropy"), "--dims", "1,1"}, "between 2 and 65536"},
      {{"check", builtin_file("entropy"), "--dims", "99999999999,99999999999"}, "between 2 and"},
      {{"check", builtin_file("cg"), "--dims", "2,2"}, "--dims is for measures"},
  }));
  const Finished result = run_qroof(arguments);
  CHECK(result.exit_code == 2);
  CHECK_THAT(result.err, Contains(cause));
}

}  // namespace
}  // namespace qroof::test
