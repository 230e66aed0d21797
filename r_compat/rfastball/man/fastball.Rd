\name{fastball}
\alias{fastball}
\title{Randomize a binary matrix, keeping its row and column sums}
\description{
  After the same \code{set.seed}, and under any \code{RNGkind}, the result is
  identical to that of \code{backbone::fastball}.
}
\usage{
fastball(M, trades = 5 * nrow(M))
}
\arguments{
  \item{M}{A numeric or logical matrix of 0s and 1s, or a list that gives each
    row's column numbers in rising order. Anything else is an error.}
  \item{trades}{How many pairs of rows trade. A list always gets five for each
    row, as in backbone; giving a number for one draws a warning.}
}
\value{
  A double matrix, or a list of integer vectors, without names.
}
\references{
  Godard, K. and Neal, Z. P. (2022). fastball: A fast algorithm to randomly sample
  bipartite graphs with fixed degree sequences. \emph{Journal of Complex
  Networks} 10(6), cnac049. \doi{10.1093/comnet/cnac049}
}
\examples{
set.seed(1)
fastball(rbind(c(1, 1, 1, 0, 0, 0), c(0, 0, 0, 1, 1, 1)), trades = 1)
}
