# Records what an installed backbone gives on synthetic inputs.
#
#   Rscript r_compat/record.R r_compat/recordings
#
# A case is a few numbers from which R's generator makes the input, and the MD5 of the output as
# little-endian doubles in column order, with -1 for NA. validation/exactness.py does the same.

case_input <- function(case) {
  set.seed(case$seed, kind = case$kind)
  chance <- case$fill * (if (case$skewed) 3 / seq_len(case$rows) else 1)
  matrix(runif(case$rows * case$columns) < chance, case$rows) * 1
}

digest <- function(values) {
  file <- tempfile()
  on.exit(unlink(file))
  values <- as.double(values)
  writeBin(ifelse(is.na(values), -1, values + 0), file, endian = "little")
  substr(unname(tools::md5sum(file)), 1, 12)
}

fastball_outcome <- function(case, fastball) {
  M <- suppressWarnings(case_input(case))
  if (case$form == "list") M <- lapply(seq_len(nrow(M)), function(i) which(M[i, ] == 1))
  result <- if (is.na(case$trades)) fastball(M) else fastball(M, case$trades)
  c(output = digest(unlist(result)), next_runif = digest(runif(1)))
}

fdsm_outcome <- function(case) {
  B <- case_input(case)
  capture.output(found <- suppressMessages(backbone::backbone_from_projection(
    B, alpha = case$alpha, model = "fdsm", signed = case$signed, mtc = case$mtc,
    missing_as_zero = case$missing_as_zero, trials = if (!is.na(case$trials)) case$trials,
    backbone_only = FALSE
  )))
  c(ties = sum(found$backbone != 0) / 2, backbone = digest(found$backbone),
    upper = digest(found$pvalues$upper), lower = digest(found$pvalues$lower),
    next_runif = digest(runif(1)))
}

fastball_cases <- function() {
  n <- 260
  pick <- function(values) sample(values, n, replace = TRUE)
  cases <- data.frame(
    kind = "Mersenne-Twister", form = pick(c("matrix", "matrix", "matrix", "list")),
    seed = pick(c(-2147483647, -99:99, 2147483647)), rows = pick(c(2:9, 17, 64, 65, 200)),
    columns = pick(c(1:5, 31, 63:65, 127:129, 255:257, 513, 700, 2500)),
    fill = pick(c(0.005, 0.05, 0.2, 0.5, 0.5, 0.8, 0.99)), skewed = pick(c(TRUE, FALSE)),
    trades = pick(c(NA, NA, 0, 1, 2, 2.9, 7, 100, 1000))
  )
  # Past 2^21 contested columns, R's doubles round.
  cases[1:2, -1] <- list("matrix", 1:2, 2, c(3e6, 1e7), 0.5, FALSE, 3)
  cases$kind[231:260] <- c("Wichmann-Hill", "Marsaglia-Multicarry", "Super-Duper", "Knuth-TAOCP",
                           "Knuth-TAOCP-2002", "L'Ecuyer-CMRG")
  cases$trades[cases$form == "list"] <- NA
  cases
}

fdsm_cases <- function() {
  cases <- expand.grid(
    mtc = p.adjust.methods, signed = c(FALSE, TRUE), missing_as_zero = c(FALSE, TRUE),
    columns = c(60, 9, 6), stringsAsFactors = FALSE
  )
  n <- nrow(cases)
  pick <- function(values) sample(values, n, replace = TRUE)
  cases <- data.frame(
    kind = "Mersenne-Twister", seed = seq_len(n), rows = 9, fill = pick(c(0.25, 0.4, 0.6)),
    skewed = pick(c(FALSE, FALSE, TRUE)), cases, alpha = pick(c(0.05, 0.4, 0.8, 1)),
    trials = pick(c(10, 20, 40, 300))
  )
  cases[c(1, 2, 9, 17, 23, 42, 73), c("alpha", "trials")] <- list(0.4, NA)
  cases
}

record <- function(folder) {
  save_table <- function(table, name) {
    write.csv(table, file.path(folder, name), quote = FALSE, row.names = FALSE)
  }
  outcomes <- function(cases, outcome, ...) {
    cbind(cases, t(sapply(split(cases, seq_len(nrow(cases))), outcome, ...)))
  }
  set.seed(2022, kind = "Mersenne-Twister")
  trading <- fastball_cases()
  testing <- fdsm_cases()
  dir.create(folder, showWarnings = FALSE)
  save_table(outcomes(trading, fastball_outcome, backbone::fastball), "fastball.csv")
  save_table(outcomes(testing, fdsm_outcome), "fdsm.csv")
  save_table(data.frame(backbone = packageVersion("backbone"), R = getRversion()), "versions.csv")
}

if (sys.nframe() == 0) record(commandArgs(trailingOnly = TRUE)[1])
