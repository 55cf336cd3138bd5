// Text as programs display it and people type it.
#include <cmath>
#include <utility>
#include <vector>

#include "tests/formats/reading.hpp"

namespace qroof::test {

using namespace std::complex_literals;

TEST_CASE("Displays of one matrix read alike, without a warning") {
  const Matrix rho = matrix_of(4, {0.5, 0, 0, -0.25i, 0, 0, 0, 0, 0, 0, 0, 0, 0.25i, 0, 0, 0.5});
  for (const char* text : {
           "0.5 0 0 -i/4\n0 0 0 0\n0 0 0 0\ni/4 0 0 0.5",
           "[.5 0 0 -.25i; 0 0 0 0; 0 0 0 0; .25i 0 0 .5]",
           "[.5, 0, 0, -i/4\n 0, 0, 0, 0\n -0i, 0, 0, 0\n i/4, 0, 0, .5]",
           "rho = 1/4 * [2, 0, ...\n 0, -1i; 0 0 0 0; 0 0 0 0; 1i 0 0 2];",
           "rho = [2 0 0 -1i; 0 0 0 0; 0 0 0 0; 1i 0 0 2]' / 4; % ρ",
           "[2, 0, 0, 1i; 0, 0, 0, 0; 0, 0, 0, 0; -1i, 0, 0, 2].' ./ 4",
           ">> rho\n\nrho =\n\n   1.0e-01 *\n\n  Columns 1 through 3\n\n"
           "   5.0000 + 0.0000i   0.0000 + 0.0000i   0.0000 + 0.0000i\n   0   0   0\n   0   0   0\n"
           "   0.0000 + 2.5000i   0   0\n\n  Column 4\n\n   0.0000 - 2.5000i\n  0\n  0\n  5.0\n",
           "rho =\n\n Columns 1 and 2:\n\n 0.5 0\n 0 0\n 0 0\n 0 + 0.25i 0\n\n"
           " Columns 3 and 4:\n\n 0 -0 - 0.25i\n 0 0\n 0 0\n 0 0.5\n",
           "julia> rho\n4×4 Matrix{ComplexF64}:\n 0.5+0.0im  0.0+0.0im  0.0+0.0im  0.0-0.25im\n"
           " 0 0 0 0\n 0 0 0 0\n 0.0+0.25im  0.0+0.0im  0.0+0.0im  0.5f0+0.0f0im",
           "4×4 SparseMatrixCSC{ComplexF64, Int64} with 4 stored entries:\n"
           " 0.5+0.0im  ⋅  ⋅  0.0-0.25im\n     ⋅  ⋅  ⋅  ⋅\n     ⋅  ⋅  ⋅  ⋅\n 0.0+0.25im  ⋅  ⋅  "
           "5⋅10^-1",
           "[1//2 0 0 0//1-1//4*im; 0 0 0 0; 0 0 0 0; im/4 0 0 1//2]",
           "Quantum object: dims = [[2, 2], [2, 2]], shape = (4, 4), type = oper, isherm = True\n"
           "Qobj data =\n[[0.5+0.j   0. +0.j   0. +0.j   0. -0.25j]\n"
           " [0. +0.j   0. +0.j   0. +0.j   0. +0.j  ]\n [0. +0.j   0. +0.j   0. +0.j   0. +0.j  "
           "]\n"
           " [0. +0.25j 0. +0.j   0. +0.j   0.5+0.j  ]]",
           "Quantum object: dims=[[2, 2], [2, 2]], shape=(4, 4), type='oper', dtype=Dense, "
           "isherm=True\nQobj data =\n[[.5 0 0 0-.25j]\n [0 0 0 0]\n [0 0 0 0]\n [.25j 0 0 .5]]",
           "DensityMatrix([[0.5, 0, 0, -0.25j],\n [0, 0, 0, 0], [0, 0, 0, 0],\n"
           " [0.25j, 0, 0, 0.5]],\n dims=(2, 2))",
           "import numpy as np\nrho = 0.25 * np.array(((2, 0, 0, -1j), (0, 0, 0, 0), (0, 0, 0, 0), "
           "(1j, 0, 0, 2)))",
           "{{Sqrt[1/4], 0, 0, (-1/4)*I}, {0, 0, 0, 0}, {0, 0., 0``15.2, 0},\n"
           " {E^((I/2)*Pi)/4, 0, 0, 1/(Sqrt[2] Sqrt[2])}}",
           "\\begin{equation}\n\\rho = \\frac{1}{4}\n\\left(\\begin{array}{cccc}\n"
           "2 & 0 & 0 & -\\mathrm{i} \\\\\n0 & 0 & 0 & 0 \\\\[2pt]\n0&0&0&0\\\\\n"
           "\\phantom{-}e^{i\\pi/2} & 0 & 0 & 20 \\times 10^{-1} \\\\\n"
           "\\end{array}\\right),\n\\label{eq:rho1}\n\\end{equation}",
           "\\[\\begin{bmatrix}\\tfrac12&0&0&-\\frac{i}{4}\\\\0&0&0&0\\\\0&0&0&0\\\\"
           "0.25\\,i&0&0&\\frac{\\sqrt{2}}{2\\sqrt2}\\end{bmatrix}\\]",
           R"(\left[\begin{matrix}\frac{1}{2} & 0 & 0 & \frac{\sqrt{4} \left(0 - i\right)}{8}\\)"
           R"(0 & 0 & 0 & 0\\0 & 0 & 0 & 0\\\frac{i}{4} & 0 & 0 & \frac{1}{2}\end{matrix}\right])",
           "⎡1/2  0  0  -ⅈ/4⎤\n⎢               ⎥\n⎢ 0   0  0   0  ⎥\n⎢ 0   0  0   0  ⎥\n"
           "⎣ⅈ/4  0  0  1/2 ⎦",
           "     0  1  2      3\n0  0.5  0  0 0-0.25j\n1  0 0 0 0\n2  0 0 0 0\n3  0.25j 0 0 0.5",
           "\"\",\"V1\",\"V2\",\"V3\",\"V4\"\n\"1\",0.5,0,0,0-0.25i\n\"2\",0,0,0,0\n\"3\",0,0,0,0\n"
           "\"4\",0+0.25i,0,0,0.5",
           ",00,01,10,11\n00,.5,0,0,-.25i\n01,0,0,0,0\n10,0,0,0,0\n11,.25i,0,0,.5",
           "index,0,1,2,3\n0,.5,0,0,-.25i\n1,0,0,0,0\n2,0,0,0,0\n3,.25i,0,0,.5",
           "0,1,2,3\n.5,0,0,-.25i\n0,0,0,0\n0,0,0,0\n.25i,0,0,.5",
           ";HH;HV;VH;VV\nHH;0,5;0;0;-0,25i\nHV;0;0;0;0\nVH;0;0;0;0\nVV;0,25i;0;0;50%",
           "\t|00⟩\t|01⟩\t|10⟩\t|11⟩\n⟨00|\t.5\t0\t0\t-.25i\n⟨01|\t0\t0\t0\t0\n"
           "⟨10|\t0\t0\t0\t0\n⟨11|\t.25i\t0\t0\t.5",
           "| | a | b | c | d |\n|---|---|---|---|---|\n| a | .5 | 0 | 0 | -.25i |\n"
           "| b | 0 | 0 | 0 | 0 |\n| c | 0 | 0 | 0 | 0 |\n| d | .25i | 0 | 0 | .5 |",
           "```json\n{\"rho\": [[0.5,0,0,\"-i/4\"],[0,0,0,0],[0,0,0,0],"
           "[\"i/4\",0,0,0.5]]}\n```\n",
           "4 4\n.5 0 0 0-.25i\n0 0 0 0\n0 0 0 0\n.25i 0 0 .5",
           "2-qubit state, 1/5/2024 12:30\nqubits: 2\nshots: 1000\ndims = [2, 2]\n"
           ".5, 0, 0, -.25i\n0, 0, 0, 0\n0, 0, 0, 0\n.25i, 0, 0, .5",
           "# name: n\n# type: scalar\n3\n\n# name: s\n# type: string\n# elements: 1\n# length: 2\n"
           "hi\n\n# name: rho\n# type: sparse complex matrix\n# nnz: 4\n# rows: 4\n# columns: 4\n"
           "1 1 (0.5,0)\n4 1 (0,0.25)\n1 4 (0,-0.25)\n4 4 (0.5,0)\n",
           "%%MatrixMarket matrix coordinate complex Hermitian\n4 4 3\n1 1 .5 0\n4 1 0 .25\n4 4 .5 "
           "0",
       }) {
    INFO(text);
    const StateFile file = read_content(text);
    check_state(file, rho);
    CHECK(warnings_of(file).empty());
  }
}

TEST_CASE("Kets read as they are typed") {
  const double r = std::sqrt(0.5);
  for (const char* text : {
           "[1; 0; 0; -1i] / sqrt(2)",
           "[1 0 0 1i]'/sqrt(2)",
           "psi = [1 0 0 -1i]/2^0.5",
           "(1, 0, 0, −i)/√2",
           "1/Sqrt[2] {1, 0, 0, -I}",
           "psi = np.array([1, 0,\n 0, -1j]) / np.sqrt(2)",
           "\\frac{1}{\\sqrt{2}}\\begin{pmatrix}1\\\\0\\\\0\\\\-i\\end{pmatrix}",
           "psi: 1/sqrt(2), 0, 0, -i/sqrt(2)",
           "psi,1/√2,0,0,-i/√2",
           "|00> 1/√2\n|01> 0\n|10> 0\n|11> -i/√2",
           ",0\n0,1/√2\n1,0\n2,0\n3,-i/√2",
           "re,im\n1/√2,0\n0,0\n0,0\n0,-1/√2",
           "n re im\n1 1/√2 0\n2 0 0\n3 0 0\n4 0 -1/√2",
           "[0.7071067811865476+0.j 0.        +0.j\n 0.        +0.j 0.  -0.7071067811865476j]",
       }) {
    INFO(text);
    check_state(read_content(text), ket_of({r, 0, 0, -r * 1i}));
  }
}

TEST_CASE("Text with two meanings is read with a warning") {
  const StateFile split = read_content("0.5 -0.5i 0.5 -0.5i");
  check_state(split, ket_of({0.5, -0.5i, 0.5, -0.5i}));
  CHECK_THAT(warnings_of(split), Catch::Contains("two entries"));

  const StateFile decimal = read_content("0,6\n0,0\n0,0\n0,8");
  check_state(decimal, ket_of({0.6, 0, 0, 0.8}));
  CHECK_THAT(warnings_of(decimal), Catch::Contains("as decimal marks, not"));

  const StateFile columns = read_content("1,0\n0,0\n0,0\n0,1");
  check_state(columns, ket_of({1, 0, 0, 1i}));
  CHECK_THAT(warnings_of(columns), Catch::Contains("as separating columns, not"));

  CHECK_THAT(warnings_of(read_content("O.6\n0\n0\n0\n0.8")), Catch::Contains("skipped 'O.6'"));
  CHECK_THAT(warnings_of(read_content("0.6\n0\n0\n0.8\nx")), Catch::Contains("line 5"));
}

TEST_CASE("Text that cannot be understood is refused with its place and cause") {
  const std::vector<std::pair<std::string, const char*>> cases{
      {"", "empty"},
      {"# nothing\n", "no numbers"},
      {"1 0 0\n0 0 0\n0 0\n", "line 3, column 1: this row has 2 entries"},
      {"0,5;0;0\n0;0,5;0\n0;0\n", "line 3, column 1: this row has 2 entries"},
      {"0,5+0,1i;0;x\n0;0,5;0", "line 1, column 12: cannot read 'x'"},
      {"n/a 1 0 0\n0 0 0 0\n0 0 0 0\n0 0 0 0", "line 1, column 1: skipped 'n/a 1 0 0'"},
      {"[1 0 0\n0 0\n0 0 0]", "line 2, column 1: this row has 2 entries"},
      {"[[1, 0],\n [0]]", "line 2, column 2: this row has 1 entry"},
      {"1 0 0\n0 x 0\n0 0 0", "line 2, column 3: cannot read 'x'"},
      {"−1 0.5.5 0 0", "line 1, column 4: cannot read '0.5.5'"},
      {"1 0 0 0\noops\n0 0 0 0\n0 0 0 0\n0 0 0 0", "line 2, column 1"},
      {"0.6\n0\nnone\n0.8", "line 3, column 1: cannot read 'none'"},
      {"0.6\n#N/A\n0\n0\n0.8", "line 2, column 1: cannot read '#N/A'"},
      {"0.6\nNaN\n0\n0.8", "line 2, column 1: cannot read 'NaN' as a finite number"},
      {"1e999 0 0 0", "finite"},
      {"[1/0, 0, 0, 1]", "finite"},
      {"[1, 0, 0, 1] / 0", "not finite"},
      {"[[1, null], [0, 0]]", "line 1, column 6"},
      {"0.6,,,0.8", "line 1, column 7: the cell before this one is empty"},
      {"[0.6,,0,0.8]", "missing"},
      {"0.50(2) 0 0 0.5", "'0.50(2)'"},
      {"0.5 ± 0.1, 0, 0, 0.5", "'±'"},
      {"0.5 - 0.1 0 0 0.5", "line 1, column 5"},
      {"0.5000-0.5000 0.5 0.5 0", "'0.5000-0.5000'"},
      {"0.5;(0.1)\n(0.1);0.5", "line 1, column 5: a number in brackets"},
      {"H-H 1\nHV 0\nVV 0\nVH 0", "do not name every basis state once"},
      {"1/2i 0 0 1", "'1/2i'"},
      {"50 % 0 % 0 % 50 %", "'%'"},
      {"0.7|00> + 0.7|11>", "line 1"},
      {"|000> .5\n|011> .5\n|101> .5\n|110> .5", "do not name every basis state once"},
      {"[[1 0 ... 0 0]\n [0 0 ... 0 0]]", "line 1, column 7: entries are left out"},
      {"[1. 0. 0. ...\n 0. 0. 0.]", "line 1, column 11: entries are left out"},
      {"4096-element Vector{Float64}:\n 1.0\n 0.0\n ⋮\n 0.0\n 0.0", "line 4, column 2: entries"},
      {"[[1, 0], [0, 0]", "line 1, column 1: this bracket is never closed"},
      {"rho = [1 0; 0 1] * U", "'U'"},
      {"rho = [1 0; 0 1]^2", "'^2' after the array"},
      {"rho = np.diag([0.5, 0, 0, 0.5])", "line 1"},
      {"rho = [1 0; 0 1];\nrho = rho / trace(rho);", "line 2, column 1: cannot follow"},
      {"rho = [1 0; 0 1];\nrho /= 2", "cannot follow"},
      {"rho = [1 0; 0 0];\nrho(2,2) = 1", "cannot follow"},
      {"Columns 1 through 2\n1 0\n0 0\nColumn 4\n0\n0", "column 3 should come next"},
      {"{\"rho\": [[1, 0],\n [0, 0]],}", "line 2, column 10: invalid JSON"},
      {R"({"rho": [[NaN, 0], [0, 0]]})", "NaN is not a finite number"},
      {R"({"rho": [[1, 0], [0]], "dims": [2]})", "variable 'rho': item 2"},
      {R"([{"re": 1, "im": 0}, {"re": 0}])", "only 1 of 2"},
      {R"({"rho": [1, 0], "rho": [0, 1]})", "twice"},
      {"%%MatrixMarket matrix array real general\n2 2\n1\n0\n0\n", "cut short"},
      {"%%MatrixMarket matrix array real general\n2 1\n1 0\n0 0\n", "line 3, column 3"},
      {"%%MatrixMarket matrix coordinate real general\n2 2 1\n0 0 1\n", "counted from 1"},
      {"%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "one triangle"},
      {"# name: a\n# type: matrix\n# rows: 2\n# columns: 2\n1 0\n0 NaN\n", "line 6, column 3"},
      {"\x80\x04\x95", "pickle"},
      {std::string("\1\2\0\0\xF0\xF1\xF2\xF3", 8), "not text"},
  };
  for (const auto& [text, cause] : cases) {
    const std::string shown = text;
    INFO(shown);
    CHECK_THAT(refusal_of(text), Catch::Contains("state: ") && Catch::Contains(cause));
  }
}

}  // namespace qroof::test
