// The one entry into isl: reads constraint matrices from a buffer and writes an integer sample back.

#include <stdint.h>
#include <stdlib.h>

#include <isl/ctx.h>
#include <isl/options.h>
#include <isl/set.h>
#include <isl/space.h>
#include <isl_mat_private.h>
#include <isl_sample.h>
#include <isl_vec_private.h>

#define EXPORT(name) __attribute__((export_name(name)))

enum outcome { FOUND, EMPTY, TOO_HARD };

void arena_reset(void);

// `long` has 32 bits here, so a wider number goes in as pieces of 16 bits.
static void set_integer(isl_int *target, int64_t value) {
  if (value > INT32_MIN && value <= INT32_MAX) {
    isl_int_set_si(*target, (long)value);
    return;
  }
  set_integer(target, value >> 16);
  isl_int_mul_2exp(*target, *target, 16);
  isl_int_add_ui(*target, *target, value & 0xffff);
}

// Beyond 2^53 the result is inexact, which the caller sees from its size. Goes through text because isl 0.25's
// `isl_int_get_d` reads the digits of a big number in the wrong order.
static double get_integer(isl_int *value) {
  if (isl_int_fits_slong(*value)) return isl_int_get_si(*value);
  return strtod(isl_int_get_str(*value), NULL);
}

static isl_mat *read_matrix(isl_ctx *ctx, const double *cells, int rows, int columns) {
  isl_mat *matrix = isl_mat_alloc(ctx, rows, columns);
  if (!matrix) return NULL;
  for (int row = 0; row < rows; row++)
    for (int column = 0; column < columns; column++) set_integer(&matrix->row[row][column], (int64_t)*cells++);
  return matrix;
}

// Forgets all that the last query allocated, and gives the buffer for the next.
EXPORT("begin") double *begin(int cells) {
  arena_reset();
  return calloc(cells, sizeof(double));
}

// `cells` holds the equalities, then the inequalities; a row is its constant, then a coefficient for each variable.
// The sample overwrites the start of `cells`. Each query has a context of its own: isl counts allocations as
// operations and keeps a cache of blocks, so with a shared context the answer near the cap would depend on history.
EXPORT("sample") enum outcome sample(double *cells, int variables, int equalities, int inequalities, int operations) {
  isl_ctx *ctx = isl_ctx_alloc();
  isl_options_set_on_error(ctx, ISL_ON_ERROR_CONTINUE);
  isl_ctx_set_max_operations(ctx, operations);
  int columns = variables + 1;
  isl_basic_set *set = isl_basic_set_from_constraint_matrices(
      isl_space_set_alloc(ctx, 0, variables), read_matrix(ctx, cells, equalities, columns),
      read_matrix(ctx, cells + equalities * columns, inequalities, columns), isl_dim_cst, isl_dim_param, isl_dim_set,
      isl_dim_div);
  isl_vec *point = isl_basic_set_sample_vec(set);
  // No answer is trusted once anything went wrong on the way to it.
  if (!point || isl_ctx_last_error(ctx) != isl_error_none) return TOO_HARD;
  if (point->size == 0) return EMPTY;
  for (int variable = 0; variable < variables; variable++) cells[variable] = get_integer(&point->el[variable + 1]);
  return FOUND;
}
