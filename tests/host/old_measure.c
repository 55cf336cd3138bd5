/* The linear entropy of the first subsystem, on the frozen boundary. It is right unless its
 * parameter `fault` names a mistake to make. */
#include <complex.h>
#include <math.h>
#include <qroof/abi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  int64_t rows;
  char fault[32];
  double last_value;
} Instance;

static int has(const Instance* self, const char* fault) { return strcmp(self->fault, fault) == 0; }

static void* create(const int64_t* dims, int64_t parties, const qroof_argument* arguments,
                    qroof_error* error) {
  const char* fault = arguments[0].text;
  if (parties < 2 || (strcmp(fault, "five-qubits") == 0 && parties != 5) ||
      (strcmp(fault, "large") == 0 && dims[0] != 17)) {
    snprintf(error->text, sizeof error->text, "it needs other subsystems");
    return NULL;
  }
  Instance* self = calloc(1, sizeof *self);
  self->rows = dims[0];
  snprintf(self->fault, sizeof self->fault, "%s", fault);
  return self;
}

static void smoothing(void* self, double* power, int32_t* own) {
  *power = 0;
  *own = has(self, "raised");
}

static double complex spoil_gradient(const Instance* self, double complex g, int64_t index) {
  if (has(self, "conjugated")) return conj(g);
  if (has(self, "halved")) return g / 2;
  if (has(self, "doubled")) return 2 * g;
  if (has(self, "wirtinger")) return conj(g) / 2;
  if (has(self, "sign")) return -g;
  if (has(self, "logarithm")) return g * log(2);
  if (has(self, "tripled")) return 3 * g;
  if (has(self, "swapped")) return I * conj(g);
  if (has(self, "real")) return creal(g);
  if (has(self, "no-gradient")) return 0;
  if (has(self, "slightly")) return index == 1 ? 1.0005 * g : g;
  return g;
}

static double spoil_value(Instance* self, double value, double complex first, double width) {
  const double last = self->last_value;
  self->last_value = value;
  if (has(self, "nan")) return NAN;
  if (has(self, "negative")) return value - 0.01;
  if (has(self, "phase")) return value + 1 + creal(first);
  if (has(self, "basis")) return value + cabs(first);
  if (has(self, "memory")) return value + 1e-6 * last;
  return value + width;
}

static int32_t evaluate(void* instance, int64_t count, int64_t dimension, const double* states,
                        double width, double* values, double* gradients, qroof_error* error) {
  Instance* self = instance;
  if (has(self, "fails")) {
    snprintf(error->text, sizeof error->text, "out of luck");
    return 1;
  }
  const int64_t cols = dimension / self->rows;
  for (int64_t member = 0; member < count; ++member) {
    const double complex* psi = (const double complex*)states + member;
    double purity = 0;
    for (int64_t x = 0; x < dimension; ++x) {
      double complex rho_psi = 0;
      for (int64_t y = 0; y < dimension; ++y) {
        rho_psi += psi[(x - x % cols + y % cols) * count] * conj(psi[y * count]) *
                   psi[(y - y % cols + x % cols) * count];
      }
      purity += creal(conj(psi[x * count]) * rho_psi);
      if (!gradients || has(self, "unset")) continue;
      ((double complex*)gradients)[x * count + member] = spoil_gradient(self, -4 * rho_psi, x);
    }
    if (gradients && has(self, "singular") && purity == 1) gradients[2 * member] = NAN;
    values[member] = spoil_value(self, 1 - purity, psi[0], width);
    if (has(self, "neighbour") && member > 0) values[member] += 0.01;
  }
  return 0;
}

static int32_t bounds(void* self, int64_t rank, int64_t dimension, const double* factor,
                      double* lower, double* upper, qroof_error* error) {
  (void)rank, (void)dimension, (void)factor, (void)error;
  *lower = has(self, "bound") ? 0.9 : -1;
  *upper = 3;
  return 0;
}

const qroof_plugin* qroof_plugin_entry(const qroof_host* host) {
  static const qroof_parameter fault = {sizeof fault, QROOF_TYPE_TEXT, "fault", "none", "", 0, 0};
  static const qroof_parameter* const parameters[] = {&fault};
  static const qroof_measure_table measure = {
      .size = sizeof measure,
      .flags = QROOF_MEASURE_NONNEGATIVE | QROOF_MEASURE_LOCAL_UNITARY_INVARIANT,
      .systems = QROOF_SYSTEMS_TWO_EQUAL,
      .create = create,
      .destroy = free,
      .smoothing = smoothing,
      .evaluate = evaluate,
      .bounds = bounds};
  static const qroof_plugin plugin = {.abi_version = QROOF_ABI_VERSION,
                                      .size = sizeof plugin,
                                      .name = "old-measure",
                                      .alias = "old",
                                      .summary = "linear entropy",
                                      .parameter_count = 1,
                                      .parameters = parameters,
                                      .measure = &measure};
  (void)host;
  return &plugin;
}
