// Random states, written in every combination of notations and read back.
#include <fmt/format.h>

#include <functional>
#include <vector>

#include "tests/formats/reading.hpp"

namespace qroof::test {
namespace {

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

/// {0} is the real part, {1} the imaginary part, {2} its sign and {3} its size.
std::string written(const std::string& pattern, Complex z) {
  return fmt::format(fmt::runtime(pattern), z.real(), z.imag(), std::signbit(z.imag()) ? '-' : '+',
                     std::abs(z.imag()));
}

using Notation = std::function<std::string(Complex)>;

Notation notation(const std::string& pattern, const std::string& from = "?",
                  const std::string& to = "?") {
  return [=](Complex z) { return replaced(written(pattern, z), from, to); };
}

const std::vector<Notation> notations{
    notation("{0}{1:+}i"),
    notation("{0:+.17f}{1:+.17f}j"),
    notation("({0:.18e}{1:+.18e}j)"),
    notation("{0}+{1}j"),
    notation("{0} {2} {3}im"),
    notation("{0} {2} {3} I"),
    notation("{0} {1:+}j"),
    notation("{0}{2}i{3}"),
    notation("{0} {2} I*{3}"),
    notation("{1}i{0:+}"),
    notation("({0},{1})"),
    notation("( {0:.17E} , {1:.17E} )", "E", "D"),
    notation("{0:.17e} {2} {3:.17e}*I", "e", "`17.*^"),
    notation("Complex[{0}, {1}]"),
    notation("np.complex128({0}{1:+}j)"),
    notation("\"{0}{1:+}i\""),
    notation("{0:.17E}{1:+.17E}I", "-", "−"),
};

struct Layout {
  std::string open, row_open, between, row_close, between_rows, close;
};

const std::vector<Layout> layouts{
    {"", "", " ", "", "\n", "\n"},
    {"", "", ",", "", "\n", ""},
    {"Run 3 of 2024-05-01\n\n", "", "\t", "\t", "\n\n", "\n"},
    {"sep=;\n;;;\n", ";", ";", ";;", "\n", "\n;;;\n"},
    {"# 2 qubits\n", "| ", " | ", " |", "\n", " % last\n"},
    {"rho = [", "", ", ", "", ";\n", "];"},
    {"ρ = ComplexF64[", "", "  ", "", "; ", "]"},
    {"rho = [\n", "", " ", "", "\n", "\n]\n"},
    {"[", "[", ", ", "]", ", ", "]"},
    {"[", "[", "\n  ", "]", "\n ", "]"},
    {"rho = np.array([", "[", ",\n", "]", ",\n", "], dtype=complex)"},
    {"(* made\nby hand *)\nOut[3]= {", "{", ", ", "}", ",\n", "} // MatrixForm"},
    {"$\\rho = \\begin{pmatrix}\n", "", " & ", "", " \\\\\n", "\n\\end{pmatrix}$."},
    {"", "[", ", ", "]", "\n", "\n"},
};

std::string laid_out(const Matrix& matrix, const Layout& layout, const Notation& write) {
  std::string text = layout.open;
  for (Index i = 0; i < matrix.rows(); ++i) {
    text += (i > 0 ? layout.between_rows : "") + layout.row_open;
    for (Index j = 0; j < matrix.cols(); ++j) {
      text += (j > 0 ? layout.between : "") + write(matrix(i, j));
    }
    text += layout.row_close;
  }
  return text + layout.close;
}

/// `text` must be ASCII.
std::string widened(const std::string& text, int width, bool big_endian, bool mark) {
  std::string bytes;
  const auto put = [&](unsigned unit) {
    for (int n = 0; n < width; ++n) {
      bytes += static_cast<char>(unit >> 8 * (big_endian ? width - 1 - n : n));
    }
  };
  if (mark) put(0xFEFF);
  for (const char c : text) put(c);
  return bytes;
}

}  // namespace

TEST_CASE("Every notation reads back in every layout") {
  std::mt19937 random(1);
  for (const Layout& layout : layouts) {
    for (const Notation& write : notations) {
      const auto d = static_cast<Index>(3 + random() % 6);
      for (const Matrix& state : {some_density_matrix(d, random), some_ket(d, random)}) {
        const std::string text = laid_out(state, layout, write);
        INFO(text);
        check_state(read_content(text, {.dims = {d}}), state);
      }
    }
  }
}

TEST_CASE("Decimal commas read back with every other separator") {
  std::mt19937 random(2);
  for (const std::string between : {";", "; ", "\t", " ", "\",\""}) {
    const std::string quote = between[0] == '"' ? "\"" : "";
    for (const char* pattern : {"{0:.16f}{1:+.16f}i", "{0:.16E} {2} {3:.16E}j"}) {
      for (const Matrix& state : {some_density_matrix(4, random), some_ket(6, random)}) {
        const std::string text =
            laid_out(state, {"", quote, between, quote, "\n", "\n"}, notation(pattern, ".", ","));
        INFO(text);
        check_state(read_content(text), state);
      }
    }
  }
}

TEST_CASE("Real and imaginary parts read back however they are arranged") {
  std::mt19937 random(3);
  for (const Index d : {4, 6, 8, 9}) {
    const Matrix rho = some_density_matrix(d, random);
    const auto table = [&](const char* pattern, const char* between = " ") {
      return laid_out(rho, {"", "", between, "", "\n", "\n"}, notation(pattern));
    };
    const auto list = [&](const char* pattern) {
      return laid_out(rho, layouts[8], notation(pattern));
    };
    std::string side_by_side;
    std::string from_0;
    std::string from_1;
    for (Index i = 0; i < d; ++i) {
      for (Index j = 0; j < 2 * d; ++j) {
        side_by_side += written(j < d ? "{0} " : "{1} ", rho(i, j % d));
        if (j >= d) continue;
        from_0 += fmt::format("{},{},{}\n", i, j, written("{0},{1}", rho(i, j)));
        from_1 += fmt::format("{} {} {}\n", j + 1, i + 1, written("{0}{1:+}i", rho(j, i)));
      }
      side_by_side += "\n";
    }
    for (const std::string& text : std::vector<std::string>{
             table("{0} {1}"), table("{0} {1}", "\n"), table("{0}\n{1}", "\n"),
             table("{0}{1:+}i", "\n"), table("{{{0}, {1}}}", "\t"), side_by_side,
             "row,col,re,im\n" + from_0, from_1, table("{0}") + "\n" + table("{1}"),
             "Im\n" + table("{1}") + "Re\n" + table("{0}"),
             "Real part:\n" + table("{0}") + "Imaginary part:\n" + table("{1}"),
             "rho_re = " + list("{0}") + "; rho_im = " + list("{1}") + ";",
             "np.array(" + list("{0}") + ") + 1j * np.array(" + list("{1}") + ")",
             list("[{0}, {1}]"), "[" + list("{0}") + "," + list("{1}") + "]",
             list(R"({{"re": {0}, "im": {1}}})"),
             R"({"rho": {"Real": )" + list("{0}") + R"(, "Imag": )" + list("{1}") + "}}",
             R"({"dims": [2, 2], "rho": )" + list(R"j("({0}{1:+}j)")j") + "}"}) {
      INFO(text);
      check_state(read_content(text), rho);
    }
    const Scratch scratch;
    check_state(read_content(table("{0}"), {.imag = scratch.write("imag", list("{1}"))}), rho);
  }
}

TEST_CASE("Every encoding and line end reads back") {
  std::mt19937 random(4);
  const Matrix rho = some_density_matrix(4, random);
  for (const char* line_end : {"\n", "\r\n", "\r"}) {
    const std::string text = replaced(laid_out(rho, layouts[2], notations[0]), "\n", line_end);
    check_state(read_content("\xEF\xBB\xBF" + text), rho);
    check_state(read_content("Zust\xE4nde\n" + replaced(text, "-", "\x96")), rho);
    for (int form = 0; form < 8; ++form) {
      INFO(form);
      check_state(read_content(widened(text, form < 4 ? 2 : 4, form % 2 == 1, form % 4 < 2)), rho);
    }
  }
}

TEST_CASE("Stacks read back") {
  std::mt19937 random(5);
  const std::vector<Matrix> stack{some_density_matrix(4, random), some_density_matrix(4, random),
                                  some_density_matrix(4, random)};
  const auto each = [&](const char* pattern, const Layout& layout) {
    std::string text;
    for (std::size_t n = 0; n < stack.size(); ++n) {
      text += fmt::format(fmt::runtime(pattern), laid_out(stack[n], layout, notations[0]), n + 1);
    }
    return text;
  };
  std::string json = replaced(
      each(R"({{"t": {1}, "rho": {0}}},)", {"[", "[\"", "\", \"", "\"]", ",", "]"}), "}}", "}");
  json.back() = ']';
  for (const std::string& text : std::vector<std::string>{
           each("{0}", layouts[0]), each("{0}\n", layouts[0]), each("t = 0.{1}\n{0}", layouts[0]),
           each("Sample {1}\n{0}", layouts[0]), each("rho(:,:,{1}) =\n\n{0}\n", layouts[0]),
           each("[:, :, {1}] =\n{0}\n", layouts[0]), each("{0}\n", layouts[8]),
           each("{0}\n", {"", "", ",", "", ",", ""}), "[" + each("{0},", layouts[8]) + "]",
           "[" + json}) {
    INFO(text);
    const StateFile file = read_content(text);
    REQUIRE(file.states.size() == stack.size());
    for (std::size_t n = 0; n < stack.size(); ++n) check_close(file.states[n], stack[n]);
  }
}

TEST_CASE("The samples all hold the same matrix") {
  const Matrix rho = read_states(samples / "numpy.npy").states.at(0);
  CHECK(rho(0, 1) == Complex(0.007514098196329648, 0.0075701710112558865));
  for (const auto& entry : std::filesystem::directory_iterator(samples)) {
    const std::string name = entry.path().filename();
    INFO(name);
    const bool rounded = name == "numpy-complex64.npy" || name == "numpy-print.txt" ||
                         name == "numpy-repr.txt" || name == "qutip.dat";
    const StateFile file = read_states(entry.path());
    check_state(file, rho, rounded ? 2e-8 : 1e-14);
    CHECK(warnings_of(file).empty());
  }
}

}  // namespace qroof::test
