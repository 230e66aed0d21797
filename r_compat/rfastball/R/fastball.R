fastball <- function(M, trades = 5 * nrow(M)) {
  if (is.matrix(M)) {
    check_cells(M)
    return(.Call(C_trade_matrix, M, checked_trades(trades)))
  }
  if (!is.list(M) || is.data.frame(M)) {
    stop("M must be a 0/1 matrix or a list of column numbers. Try as.matrix(M).")
  }
  if (!missing(trades)) {
    warning("as in backbone, `trades` is ignored for a list, which gets five for each row")
  }
  .Call(C_trade_list, M, 5 * length(M))
}

check_cells <- function(M) {
  if (!is.numeric(M) && !is.logical(M)) {
    stop("M must be numeric or logical, not ", typeof(M), call. = FALSE)
  }
}

checked_trades <- function(trades) {
  if (!is.numeric(trades) || length(trades) != 1 || is.na(trades) || trades < 0 || trades >= 2^63) {
    stop("`trades` must be one number from 0 to 2^63 - 1", call. = FALSE)
  }
  trunc(trades)
}
