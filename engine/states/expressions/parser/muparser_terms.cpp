// muparser reads the text, but computes nothing: each of its values is the place of a term. The
// engine then works the terms out, in complex numbers or in intervals.
#include <muParserBase.h>

#include <algorithm>
#include <charconv>
#include <cstring>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "engine/states/expressions/terms.hpp"

namespace qroof::described {
namespace {

/// muparser's callbacks for operators and values take no context.
thread_local std::vector<Term>* collected = nullptr;

double place_of(Term term) {
  collected->push_back(std::move(term));
  return static_cast<double>(collected->size() - 1);
}

template <Operation operation>
double of_two(double left, double right) {
  return place_of({operation, static_cast<std::size_t>(left), static_cast<std::size_t>(right)});
}

template <Operation operation>
double of_one(double operand) {
  return of_two<operation>(operand, operand);
}

template <Operation operation>
double of_many(const double* operands, int count) {
  double all = operands[0];
  for (int i = 1; i < count; ++i) all = of_two<operation>(all, operands[i]);
  return all;
}

/// Takes a name, or a numeral such as 2e-3 or 0.5i.
int take_value(const char* text, int* position, double* place) {
  const char* end = text;
  Term term;
  if (starts_a_name(*text)) {
    while (continues_a_name(*end)) ++end;
    term = {.operation = Operation::name, .name = std::string(text, end)};
    if (*end == '(') throw std::invalid_argument("there is no function '" + term.name + "'");
  } else {
    if (*text == '-') return 0;
    const auto [stop, failure] = std::from_chars(text, text + std::strlen(text), term.number);
    if (failure == std::errc::result_out_of_range)
      throw std::invalid_argument("a number is out of range");
    if (failure != std::errc()) return 0;
    end = stop;
    if (*end == 'i' && !continues_a_name(end[1])) {
      // Programs take 1/2i for 1/(2i), and people for i/2.
      if (*position > 0 && text[-1] == '/') throw std::invalid_argument("write i/2 or 1/(2i)");
      term.operation = Operation::imaginary;
      ++end;
    }
    if (starts_a_name(*end) || *end == '(') throw std::invalid_argument("a product needs its '*'");
  }
  *position += static_cast<int>(end - text);
  *place = place_of(std::move(term));
  return 1;
}

/// Has none of muparser's own operators, among which is an assignment.
class TermParser final : public mu::ParserBase {
 public:
  TermParser() {
    AddValIdent(take_value);
    Init();
    EnableOptimizer(false);
  }

 private:
  void InitCharSets() override {
    DefineNameChars("0123456789_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ");
    DefineOprtChars("+-*/^");
    DefineInfixOprtChars("+-");
  }

  void InitConst() override {}

  void InitFun() override {
    [this]<std::size_t... f>(std::index_sequence<f...>) {
      (DefineFun(function_names[f], of_one<static_cast<Operation>(f)>, false), ...);
    }
    (std::make_index_sequence<static_cast<std::size_t>(Operation::min)>());
    DefineFun("ln", of_one<Operation::log>, false);
    DefineFun("min", of_many<Operation::min>, false);
    DefineFun("max", of_many<Operation::max>, false);
  }

  void InitOprt() override {
    EnableBuiltInOprt(false);
    DefineInfixOprt("-", of_one<Operation::negate>, mu::prINFIX, false);
    DefineInfixOprt(
        "+", [](double operand) { return operand; }, mu::prINFIX, false);
    DefineOprt("+", of_two<Operation::add>, mu::prADD_SUB);
    DefineOprt("-", of_two<Operation::subtract>, mu::prADD_SUB);
    DefineOprt("*", of_two<Operation::multiply>, mu::prMUL_DIV);
    DefineOprt("/", of_two<Operation::divide>, mu::prMUL_DIV);
    DefineOprt("^", of_two<Operation::power>, mu::prPOW, mu::oaRIGHT);
    DefineOprt("**", of_two<Operation::power>, mu::prPOW, mu::oaRIGHT);
  }
};

/// muparser wants a function's bracket right after its name, and knows strings and conditions.
std::string plain_arithmetic(const std::string& text) {
  std::string plain;
  for (const char c : text) {
    if (!continues_a_name(c) && (c == '\0' || std::strchr("+-*/^().,\t\n ", c) == nullptr)) {
      throw std::invalid_argument(c > ' ' ? std::string("'") + c + "' is no operator"
                                          : "it has a control character");
    }
    if (c == '(') plain.erase(plain.find_last_not_of("\t\n ") + 1);
    plain += c;
  }
  return plain;
}

}  // namespace

extern "C" __attribute__((visibility("default"))) void qroof_parse_expression(
    const std::string& text, std::vector<Term>& terms, std::string& error) {
  collected = &terms;
  try {
    TermParser parser;
    parser.SetExpr(plain_arithmetic(text));
    parser.Eval();
    if (parser.GetNumResults() != 1) error = "a comma stands outside of min and max";
  } catch (const mu::ParserError& mistake) {
    error = mistake.GetMsg();
    error.erase(std::min(error.size(), error.find(" at position")));
    if (error.ends_with(" found")) error.erase(error.rfind(' '));
    if (!error.empty() && error[0] >= 'A' && error[0] <= 'Z') error[0] += 'a' - 'A';
  } catch (const std::invalid_argument& mistake) {
    error = mistake.what();
  }
  collected = nullptr;
}

}  // namespace qroof::described
