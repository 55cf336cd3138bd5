/* Steepest descent on the frozen boundary. It is right unless its parameter `fault` names a mistake
 * to make. */
#include <math.h>
#include <qroof/abi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const qroof_host* engine;

static int has(const char* self, const char* fault) { return strcmp(self, fault) == 0; }

static void* create(const qroof_argument* arguments, qroof_error* error) {
  (void)error;
  return strdup(arguments[0].text);
}

/* next = the Q of U − step (G − U G†U). `work` has room for two matrices. */
static void descend(int64_t k, int64_t r, const double* u, const double* g, double step,
                    double* work, double* next) {
  double* moved = work;
  double* small = work + 2 * k * r;
  for (int64_t x = 0; x < 2 * k * r; ++x) moved[x] = u[x] - step * g[x];
  engine->multiply(r, r, k, 1, g, k, u, k, small, r, QROOF_PRODUCT_ADJOINT_A);
  engine->multiply(k, r, r, step, u, k, small, r, moved, k, QROOF_PRODUCT_ADD);
  engine->multiply(r, r, k, 1, moved, k, moved, k, small, r, QROOF_PRODUCT_ADJOINT_A);
  engine->inverse_cholesky(r, small);
  engine->multiply(k, r, r, 1, moved, k, small, r, next, k, QROOF_PRODUCT_UPPER_B);
}

static int32_t iterate(const char* self, const qroof_problem* problem, int64_t limit, double* u,
                       double* work) {
  const int64_t size = 2 * problem->rows * problem->rank;
  double* gradient = work + 2 * size;
  double* next = work + 3 * size;
  double step = 1;
  for (int64_t iteration = 0;; ++iteration) {
    double value = 0;
    if (problem->evaluate(problem->context, u, &value, gradient)) return QROOF_STOP_CANCELLED;
    const int go_on =
        has(self, "silent") || problem->progress(problem->context, iteration, value, u);
    if (!go_on && has(self, "wrong-reason")) return QROOF_STOP_NO_DESCENT;
    if (!go_on && !has(self, "deaf")) return QROOF_STOP_CANCELLED;
    if (iteration >= limit) return QROOF_STOP_MAX_ITERATIONS;
    double next_value = value;
    for (step = fmin(4 * step, 8); next_value >= value;) {
      if ((step /= 2) < 1e-12) return QROOF_STOP_NO_DESCENT;
      descend(problem->rows, problem->rank, u, gradient, step, work, next);
      if (problem->evaluate(problem->context, next, &next_value, NULL)) return QROOF_STOP_CANCELLED;
    }
    memcpy(u, next, size * sizeof(double));
  }
}

static int32_t minimize(void* self, const qroof_problem* problem, const qroof_stop_criteria* stop,
                        double* u, int32_t* reason, qroof_error* error) {
  if (has(self, "fails")) {
    snprintf(error->text, sizeof error->text, "out of luck");
    return 1;
  }
  const int64_t size = 2 * problem->rows * problem->rank;
  const int64_t limit = has(self, "lazy") ? 2 : has(self, "endless") ? 2000 : stop->max_iterations;
  double* point = malloc(5 * size * sizeof(double));
  memcpy(point, u, size * sizeof(double));
  *reason = iterate(self, problem, limit, point, point + size);
  if (!has(self, "forgetful")) memcpy(u, point, size * sizeof(double));
  if (has(self, "adrift")) u[0] += 0.01;
  if (has(self, "nan")) u[0] = NAN;
  free(point);
  return 0;
}

const qroof_plugin* qroof_plugin_entry(const qroof_host* host) {
  static const qroof_parameter fault = {sizeof fault, QROOF_TYPE_TEXT, "fault", "none", "", 0, 0};
  static const qroof_parameter* const parameters[] = {&fault};
  static const qroof_stop_criteria stop = {sizeof stop, 2000, 0, 0, 0};
  static const qroof_optimizer_table optimizer = {sizeof optimizer, &stop, create, free, minimize};
  static const qroof_plugin plugin = {.abi_version = QROOF_ABI_VERSION,
                                      .size = sizeof plugin,
                                      .name = "old-optimizer",
                                      .summary = "steepest descent",
                                      .parameter_count = 1,
                                      .parameters = parameters,
                                      .optimizer = &optimizer};
  engine = host;
  return &plugin;
}
