"""The papers that a result's narrative may cite."""

#: As a text cites them, and in full.
_REFERENCES = {
    "Almeida-Neto et al. 2008": "Almeida-Neto, M., Guimarães, P., Guimarães, P. R., Loyola, R. D. "
    "and Ulrich, W. (2008). A consistent metric for nestedness analysis in ecological systems: "
    "reconciling concept and measurement. Oikos 117, 1227-1239. "
    "doi:10.1111/j.0030-1299.2008.16644.x",
    "Besag and Clifford 1991": "Besag, J. and Clifford, P. (1991). Sequential Monte Carlo "
    "p-values. Biometrika 78, 301-304. doi:10.1093/biomet/78.2.301",
    "Gandy and Hahn 2014": "Gandy, A. and Hahn, G. (2014). MMCTest: A safe algorithm for "
    "implementing multiple Monte Carlo tests. Scandinavian Journal of Statistics 41, 1083-1101. "
    "doi:10.1111/sjos.12085",
    "Godard and Neal 2022": "Godard, K. and Neal, Z. P. (2022). fastball: A fast algorithm to "
    "randomly sample bipartite graphs with fixed degree sequences. Journal of Complex Networks "
    "10(6), cnac049. doi:10.1093/comnet/cnac049",
    "Gotelli and Entsminger 2003": "Gotelli, N. J. and Entsminger, G. L. (2003). Swap algorithms "
    "in null model analysis. Ecology 84, 532-535.",
    "Miklós and Podani 2004": "Miklós, I. and Podani, J. (2004). Randomization of presence-absence "
    "matrices: comments and new algorithms. Ecology 85, 86-92. doi:10.1890/03-0101",
    "Neal, Domagalski and Sagan 2021": "Neal, Z. P., Domagalski, R. and Sagan, B. (2021). "
    "Comparing alternatives to the fixed degree sequence model for extracting the backbone of "
    "bipartite projections. Scientific Reports 11, 23929. doi:10.1038/s41598-021-03238-3",
    "Oksanen et al. 2022": "Oksanen, J., Simpson, G. L., Blanchet, F. G. and others (2022). vegan: "
    "Community Ecology Package. R package version 2.6-4. doi:10.32614/CRAN.package.vegan",
    "Patefield 1981": "Patefield, W. M. (1981). Algorithm AS 159: an efficient method of "
    "generating random R x C tables with given row and column totals. Applied Statistics 30, "
    "91-97. doi:10.2307/2346669",
    "Phipson and Smyth 2010": "Phipson, B. and Smyth, G. K. (2010). Permutation p-values should "
    "never be zero: calculating exact p-values when permutations are randomly drawn. Statistical "
    "Applications in Genetics and Molecular Biology 9, article 39. doi:10.2202/1544-6115.1585",
    "Rodríguez-Gironés and Santamaría 2006": "Rodríguez-Gironés, M. A. and Santamaría, L. (2006). "
    "A new algorithm to calculate the nestedness temperature of presence-absence matrices. Journal "
    "of Biogeography 33, 924-935. doi:10.1111/j.1365-2699.2006.01444.x",
    "Saracco et al. 2015": "Saracco, F., Di Clemente, R., Gabrielli, A. and Squartini, T. (2015). "
    "Randomizing bipartite networks: the case of the World Trade Web. Scientific Reports 5, 10595. "
    "doi:10.1038/srep10595",
    "Stone and Roberts 1990": "Stone, L. and Roberts, A. (1990). The checkerboard score and "
    "species distributions. Oecologia 85, 74-79. doi:10.1007/BF00317345",
    "Strona et al. 2014": "Strona, G., Nappo, D., Boccacci, F., Fattorini, S. and "
    "San-Miguel-Ayanz, J. (2014). A fast and unbiased procedure to randomize ecological binary "
    "matrices with fixed row and column totals. Nature Communications 5, 4114. "
    "doi:10.1038/ncomms5114",
}


def with_references(text: str) -> str:
    return "\n".join([text, "", *(full for short, full in _REFERENCES.items() if short in text)])
