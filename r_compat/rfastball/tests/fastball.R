library(rfastball)

refused <- function(call) inherits(try(call, silent = TRUE), "try-error")
M <- rbind(c(1, 1, 1, 0, 0, 0), c(0, 0, 0, 1, 1, 1))

set.seed(1)
stopifnot(
  identical(fastball(M, 1), rbind(c(0, 1, 1, 1, 0, 0), c(1, 0, 0, 0, 1, 1))),
  identical(fastball(M > 0, 0), M),
  identical(fastball(M[1, , drop = FALSE]), M[1, , drop = FALSE]),
  identical(lengths(fastball(list(1:3, c(4, 9), integer()))), c(3L, 2L, 0L)),
  refused(fastball(M * 2)),
  refused(fastball(M * NA)),
  refused(fastball(M, -1)),
  refused(fastball(as.data.frame(M))),
  refused(fastball(list(c(2, 1), 3))),
  refused(fastball(list(c(1, NA), 3)))
)
