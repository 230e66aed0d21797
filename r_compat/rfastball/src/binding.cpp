// Binds the core to R. The folder fastball/ is a link to the one that Python compiles.
#include <Rcpp.h>

#include <cmath>

#include "fastball/kernels/dispatch.hpp"
#include "fastball/streams/r_stream.hpp"
#include "fastball/trades/trade.hpp"

namespace {

using namespace fastball;

void trade(Matrix& matrix, SEXP trades) {
  const Rcpp::RNGScope scope;
  const Kernels& kernels = find_kernels();
  auto uniform = [] { return unif_rand(); };
  RStream stream(uniform, kernels);
  Interrupt interrupt([] { Rcpp::checkUserInterrupt(); });
  matrix = arranged(std::move(matrix), Layout::automatic, kernels);
  fastball::fastball(matrix, UniformPairs{row_count(matrix)}, stream,
                     static_cast<std::uint64_t>(Rf_asReal(trades)), kernels, interrupt);
}

template <class Cell>
BitRows read_matrix(const Cell* cell, Index rows, Index columns) {
  BitRows bits(rows, columns);
  for (Index c = 0; c < columns; ++c) {
    for (Index i = 0; i < rows; ++i, ++cell) {
      if ((*cell != 0) & (*cell != 1)) {
        Rcpp::stop("M[%d, %d] is not 0 or 1. Pass M > 0 for counts, and replace any NA.", i + 1,
                   c + 1);
      }
      bits.row(i)[c / 64] |= Word{*cell == 1} << (c % 64);
    }
  }
  bits.count_rows(find_kernels());
  return bits;
}

ListRows read_list(const Rcpp::List& rows) {
  Buffer<std::size_t> starts{0};
  Buffer<Index> entries;
  Index columns = 0;
  for (R_xlen_t i = 0; i < rows.size(); ++i) {
    const SEXP row = rows[i];
    const bool whole = TYPEOF(row) == INTSXP;
    if (!whole && TYPEOF(row) != REALSXP) Rcpp::stop("M[[%d]] must be column numbers", i + 1);
    double last = -1;
    for (R_xlen_t p = 0, size = Rf_xlength(row); p < size; ++p) {
      const double column = whole ? INTEGER_ELT(row, p) : REAL_ELT(row, p);
      if (!(column > last && column < max_side && column == std::floor(column))) {
        Rcpp::stop("M[[%d]] must be rising column numbers. Try sort(unique(...)).", i + 1);
      }
      entries.push_back(static_cast<Index>(last = column));
      columns = std::max(columns, entries.back() + 1);
    }
    starts.push_back(entries.size());
  }
  return {columns, std::move(starts), std::move(entries)};
}

SEXP trade_matrix(SEXP cells, SEXP trades) {
  BEGIN_RCPP
  const int rows = Rf_nrows(cells), columns = Rf_ncols(cells);
  Rcpp::NumericMatrix result(rows, columns);
  Matrix matrix = TYPEOF(cells) == REALSXP ? read_matrix(REAL(cells), rows, columns)
                                           : read_matrix(INTEGER(cells), rows, columns);
  trade(matrix, trades);
  const auto write = [&](const auto& traded) {
    for (Index i = 0; i < traded.rows(); ++i) {
      traded.for_each_in_row(i, [&](Index c) { result(i, c) = 1; });
    }
  };
  std::visit(write, matrix);
  return result;
  END_RCPP
}

SEXP trade_list(SEXP rows, SEXP trades) {
  BEGIN_RCPP
  Matrix matrix = read_list(rows);
  trade(matrix, trades);
  Rcpp::List result(row_count(matrix));
  const auto write = [&](const auto& traded) {
    for (Index i = 0; i < traded.rows(); ++i) {
      int* out = INTEGER(SET_VECTOR_ELT(result, i, Rf_allocVector(INTSXP, traded.row_sum(i))));
      traded.for_each_in_row(i, [&](Index c) { *out++ = static_cast<int>(c); });
    }
  };
  std::visit(write, matrix);
  return result;
  END_RCPP
}

}  // namespace

extern "C" void R_init_rfastball(DllInfo* library) {
  static const R_CallMethodDef routines[] = {
      {"trade_matrix", reinterpret_cast<DL_FUNC>(&trade_matrix), 2},
      {"trade_list", reinterpret_cast<DL_FUNC>(&trade_list), 2},
      {nullptr, nullptr, 0}};
  R_registerRoutines(library, nullptr, routines, nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
}
