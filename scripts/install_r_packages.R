# Installs from CRAN, into the given library, whatever the live checks need and R lacks.
lacking <- function() {
  Filter(function(name) !requireNamespace(name, quietly = TRUE), c("Rcpp", "vegan", "backbone"))
}
if (length(lacking())) {
  repos <- getOption("repos")
  repos[repos == "@CRAN@"] <- "https://cloud.r-project.org"
  message("Installing from CRAN: ", toString(lacking()))
  try(install.packages(lacking(), commandArgs(TRUE), repos, quiet = TRUE))
}
quit(status = length(lacking()) > 0)
