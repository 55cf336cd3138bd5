/* The plugin boundary. Authors use the C++ classes in <qroof/plugin.hpp>, which are built on it.
 *
 * Only plain data crosses: no exception, and no memory that the other side frees. Every struct
 * that starts with `size` may grow at its end, and neither side looks at a field past that size.
 * What came after the first release is asked for by name, through `find` on either side, which
 * gives null for a name that it does not know. A name stands for one table for good.
 *
 * Matrices are column-major arrays of (re, im) pairs of doubles, aligned to a double and no more.
 * A function that returns int32_t gives 0 on success, and otherwise fills in its qroof_error.
 * Pointers are valid during the call they are passed to; a plugin's tables, while it is loaded.
 * An instance is used by one thread at a time. `create` may be called from several at once.
 */
#ifndef QROOF_ABI_H
#define QROOF_ABI_H

/* NOLINTBEGIN: this header is C. */
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define QROOF_ABI_VERSION 1
#define QROOF_ENTRY_SYMBOL "qroof_plugin_entry"

/* Whether `table`, a pointer to `type`, reaches as far as `field`. */
#define QROOF_HAS_FIELD(type, table, field) \
  ((table)->size >= offsetof(type, field) + sizeof((table)->field))

typedef struct qroof_error {
  char text[512];
} qroof_error;

/* ---- What the engine offers ---- */

enum {
  QROOF_PRODUCT_ADJOINT_A = 1,    /* use A† for A */
  QROOF_PRODUCT_ADJOINT_B = 2,    /* use B† for B */
  QROOF_PRODUCT_UPPER_B = 4,      /* B is zero below its diagonal */
  QROOF_PRODUCT_UPPER_RESULT = 8, /* entries of C below its diagonal may be left undefined */
  QROOF_PRODUCT_ADD = 16          /* add to C instead of overwriting it */
};

/* Turns `count` rows of Schmidt weights into values and, unless `slopes` is null, their
 * derivatives in the weights. `weights` and `slopes` are real count × n matrices.
 *
 * The Schmidt kernels may call it several times, on the calling thread, each time for consecutive
 * rows of the batch. `values` points into the array that the kernel was given, so its offset from
 * the start of that array is the first of these rows. The same batch gives the same weights in the
 * same order, with or without gradients. */
typedef void (*qroof_weight_function)(void* context, int64_t count, int64_t n,
                                      const double* weights, double* values, double* slopes);

/* Tuned linear algebra. Callable from any thread, for as long as the plugin is loaded. */
typedef struct qroof_host {
  uint32_t abi_version;
  uint32_t size;
  /* Doubles in a vector register: 2, 4 (AVX2 with FMA) or 8 (AVX-512). */
  int64_t lanes;
  /* C (m × n) = scale · A (m × inner) · B (inner × n). The strides separate columns. */
  void (*multiply)(int64_t m, int64_t n, int64_t inner, double scale, const double* a,
                   int64_t a_stride, const double* b, int64_t b_stride, double* c, int64_t c_stride,
                   uint32_t flags);
  /* Reads the upper triangle of A = R†R and overwrites A with R⁻¹. 1 if A is not positive. */
  int32_t (*inverse_cholesky)(int64_t n, double* a);
  /* Ascending eigenvalues and, unless null, eigenvectors of a Hermitian matrix. 1 on failure. */
  int32_t (*hermitian_eigen)(int64_t n, const double* a, double* values, double* vectors);
  /* A function of the Schmidt weights, on each row of psi (count × n·m, n ≤ m), and its gradient
   * unless null. Amplitude order[i·m + j] is entry (i, j) of the coefficient matrix. The weights
   * come in no particular order. 1 if memory runs out. */
  int32_t (*schmidt)(int64_t count, int64_t n, int64_t m, const int64_t* order, const double* psi,
                     qroof_weight_function function, void* context, double* values,
                     double* gradients);
  /* y = log₂ max(x, 2⁻¹⁰²²), entry by entry. */
  void (*log2)(int64_t count, const double* x, double* y);
  /* Runs task(context, 0 … count − 1) on the threads that the calling solve has to spare. */
  void (*parallel_for)(int64_t count, void (*task)(void* context, int64_t index), void* context);
  /* As `schmidt`, but slower: it also tells apart several weights below 1e-16. */
  int32_t (*schmidt_fine)(int64_t count, int64_t n, int64_t m, const int64_t* order,
                          const double* psi, qroof_weight_function function, void* context,
                          double* values, double* gradients);
  /* Not in the first release: check the size first. The result lives as long as this table. */
  const void* (*find)(const char* name);
} qroof_host;

/* For long computations inside a measure. */
#define QROOF_CANCELLATION "qroof.cancellation/1"
typedef struct qroof_cancellation {
  uint32_t size;
  /* 1 if the solve on the calling thread has been told to stop. The caller may then fail. */
  int32_t (*requested)(void);
} qroof_cancellation;

/* ---- Parameters ---- */

enum {
  QROOF_TYPE_REAL = 0,
  QROOF_TYPE_INTEGER = 1,
  QROOF_TYPE_BOOLEAN = 2,
  QROOF_TYPE_INTEGER_LIST = 3,
  QROOF_TYPE_TEXT = 4,
  QROOF_TYPE_REAL_LIST = 5,
  /* Its numbers are the rows, the columns, and then the entries as any matrix here has them. */
  QROOF_TYPE_MATRIX = 6
};

typedef struct qroof_parameter {
  uint32_t size;
  uint32_t type;
  const char* name;
  const char* default_value; /* as a user would type it */
  const char* help;
  double min;
  double max;
} qroof_parameter;

/* A checked value. `create` gets one for each declared parameter, in the declared order. */
typedef struct qroof_argument {
  const char* text;
  const double* numbers;
  int64_t count;
} qroof_argument;

/* ---- Measures ---- */

/* The dims to assume when the user gives none. */
enum { QROOF_SYSTEMS_TWO_EQUAL = 0, QROOF_SYSTEMS_QUBITS = 1, QROOF_SYSTEMS_SINGLE = 2 };

enum {
  QROOF_MEASURE_NONNEGATIVE = 1,
  QROOF_MEASURE_LOCAL_UNITARY_INVARIANT = 2,
  QROOF_MEASURE_FINITE_DIFFERENCES = 4
};

typedef struct qroof_measure_table {
  uint32_t size;
  uint32_t flags;
  uint32_t systems;
  void* (*create)(const int64_t* dims, int64_t parties, const qroof_argument* arguments,
                  qroof_error* error);
  void (*destroy)(void* self);
  /* `power` is q if m^q is smooth where m is zero, else 0. `own` is 1 if evaluate smooths. */
  void (*smoothing)(void* self, double* power, int32_t* own);
  /* Each row of psi (count × dimension) is a normalised state. `gradients` is null, or gets
   * ∂/∂Re + i ∂/∂Im in the same layout. A `width` of 0 asks for the true measure. */
  int32_t (*evaluate)(void* self, int64_t count, int64_t dimension, const double* psi, double width,
                      double* values, double* gradients, qroof_error* error);
  /* Proved bounds on every average over a decomposition of ρ = Σ |row⟩⟨row| of `factor`
   * (rank × dimension). Infinite where there is none. */
  int32_t (*bounds)(void* self, int64_t rank, int64_t dimension, const double* factor,
                    double* lower, double* upper, qroof_error* error);
} qroof_measure_table;

/* What a measure says about itself. <qroof/facts.hpp> has the names and what each one claims. */
typedef struct qroof_fact {
  uint32_t size;
  const char* name;
  int64_t count;
  const double* numbers;
  /* Null, or a function that any thread may call. NaN if it fails. */
  double (*function)(const void* context, double x);
  const void* context;
} qroof_fact;

#define QROOF_FACTS "qroof.facts/1"
typedef struct qroof_facts_table {
  uint32_t size;
  /* Calls `take` for each fact. Only its function and context outlast that call: they live as long
   * as the measure `self`. */
  int32_t (*list)(void* self, void (*take)(void* context, const qroof_fact* fact), void* context,
                  qroof_error* error);
} qroof_facts_table;

/* ---- Optimizers ---- */

enum {
  QROOF_STOP_MAX_ITERATIONS = 0,
  QROOF_STOP_VALUE_TOLERANCE = 1,
  QROOF_STOP_GRADIENT_TOLERANCE = 2,
  QROOF_STOP_STEP_TOLERANCE = 3,
  QROOF_STOP_NO_DESCENT = 4,
  QROOF_STOP_CANCELLED = 5
};

typedef struct qroof_stop_criteria {
  uint32_t size;
  int64_t max_iterations;
  double value_tolerance;
  double gradient_tolerance;
  double step_tolerance;
} qroof_stop_criteria;

/* Minimise h(U) over rows × rank matrices with orthonormal columns. h is defined for every such
 * matrix, orthonormal or not, as a sum of one term of degree 2 for each row. A rank of 1 is a
 * solve with a symmetry: there h has degree 2, but is no sum over rows. */
typedef struct qroof_problem {
  uint32_t size;
  int64_t rows;
  int64_t rank;
  const double* eigenvalues; /* of ρ, decreasing */
  double smoothing_width;    /* the scale of the sharpest bend in h; 0 if it is not smoothed */
  void* context;
  /* `gradient` may be null. After a result other than 0 the optimizer must return at once. */
  int32_t (*evaluate)(void* context, const double* u, double* value, double* gradient);
  /* Call with the start, and after each iteration. A result of 0 means stop. */
  int32_t (*progress)(void* context, int64_t iteration, double value, const double* u);
} qroof_problem;

typedef struct qroof_optimizer_table {
  uint32_t size;
  const qroof_stop_criteria* default_stop;
  void* (*create)(const qroof_argument* arguments, qroof_error* error);
  void (*destroy)(void* self);
  /* `u` holds the start, and gets the best point. Returns 2 to refuse the problem as posed. */
  int32_t (*minimize)(void* self, const qroof_problem* problem, const qroof_stop_criteria* stop,
                      double* u, int32_t* reason, qroof_error* error);
} qroof_optimizer_table;

/* ---- Provers ---- */

/* A proof is a Hermitian W (rank × rank) with ‖Vu‖² m(Vu/‖Vu‖) ≥ u†Wu for every u, where V is
 * `basis`, and a certificate of that. Then the roof of V diag(λ) V† is at least Σ λⱼ Wⱼⱼ. */
typedef struct qroof_subject {
  uint32_t size;
  int64_t parties;
  const int64_t* dims;
  int64_t rank;
  int64_t dimension;
  const double* eigenvalues; /* λ, decreasing; zeros stand for directions outside the range */
  const double* basis;       /* V, dimension × rank, orthonormal up to rounding */
  int64_t fact_count;
  const qroof_fact* const* facts;
  void* context;
  /* The true measure on each row of psi (count × dimension). Any thread may call it. */
  int32_t (*evaluate)(void* context, int64_t count, const double* psi, double* values);
  /* Reports the best bound so far, or -infinity. 0 means stop. Any thread may call it. */
  int32_t (*progress)(void* context, double bound);
} qroof_subject;

/* What the solver found. It may be poor, and a proof must not rest on it. */
typedef struct qroof_solution {
  uint32_t size;
  double value;
  double accuracy; /* a bound this close to the value is as good as any */
  uint64_t seed;
  int64_t members;
  const double* weights;     /* members */
  const double* coordinates; /* members × rank: each row is a unit u, for the state Vu */
  const double* witness;     /* rank × rank, like W but unproved */
  int32_t may_descend;       /* 1 if states handed back would lead to another descent */
} qroof_solution;

/* Where a prover leaves its results. The engine copies them. */
typedef struct qroof_proof_sink {
  uint32_t size;
  void* context;
  void (*proved)(void* context, const double* witness, int64_t count, const double* certificate);
  /* Rows u (count × rank) of states that lie below the solution's witness. */
  void (*violators)(void* context, int64_t count, const double* coordinates);
} qroof_proof_sink;

#define QROOF_PROVER "qroof.prover/1"
typedef struct qroof_prover_table {
  uint32_t size;
  void* (*create)(const qroof_argument* arguments, qroof_error* error);
  void (*destroy)(void* self);
  /* Quick. Returns 2 to decline, with the reason. Provers of a higher priority go first. */
  int32_t (*accepts)(void* self, const qroof_subject* subject, double* priority,
                     qroof_error* error);
  int32_t (*prove)(void* self, const qroof_subject* subject, const qroof_solution* solution,
                   const qroof_proof_sink* sink, qroof_error* error);
  /* Gives an s for which the certificate proves W + s. Returns 2 if it is malformed. */
  int32_t (*check)(void* self, const qroof_subject* subject, const double* witness, int64_t count,
                   const double* certificate, double* slack, qroof_error* error);
} qroof_prover_table;

/* ---- Readers: the table is in abi_reader.h ---- */

#define QROOF_READER "qroof.reader/1"

/* ---- The entry point ---- */

typedef struct qroof_plugin {
  uint32_t abi_version;
  uint32_t size;
  const char* name;
  const char* alias; /* a second name, or empty */
  const char* summary;
  const char* description;
  int64_t parameter_count;
  const qroof_parameter* const* parameters;
  /* At most one of these two is not null. If both are, `find` gives a prover or a reader. */
  const qroof_measure_table* measure;
  const qroof_optimizer_table* optimizer;
  /* Not in the first release: check the size first. It may be null. */
  const void* (*find)(const char* name);
} qroof_plugin;

/* The type of the one exported symbol. Returns null if the plugin cannot describe itself. */
typedef const qroof_plugin* qroof_entry_function(const qroof_host* host);

#ifdef __cplusplus
}
#endif
/* NOLINTEND */

#endif
