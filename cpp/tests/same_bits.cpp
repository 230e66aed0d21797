// Every instruction set, layout and thread count gives the same bits. Prints a digest of them all,
// for comparison between compilers and CPUs.
#include <cstring>

#include "check.hpp"
#include "fastball/backbone/distinct_tests.hpp"
#include "fastball/backbone/tail.hpp"
#include "fastball/compat/strona.hpp"
#include "fastball/compat/vegan.hpp"
#include "fastball/compat/vegan_counts.hpp"
#include "fastball/layouts/cells.hpp"
#include "fastball/measures/overlap.hpp"
#include "fastball/measures/statistics.hpp"
#include "fastball/streams/binomial.hpp"
#include "fastball/streams/normal.hpp"
#include "fastball/streams/picks.hpp"
#include "fastball/streams/r_stream.hpp"
#include "fastball/sums/burn_in.hpp"

using namespace fastball;

namespace {

void check_cells(const Matrix& matrix, const Kernels& kernels, Interrupt& interrupt) {
  const Index rows = row_count(matrix), columns = column_count(matrix);
  for (std::size_t log_width = 0; log_width < 4; ++log_width) {
    const CellType type{log_width, 1};
    const std::ptrdiff_t width = std::ptrdiff_t{1} << log_width;
    std::vector<char> cells(std::size_t{rows} * columns << log_width);
    write_cells(matrix, true, type, cells.data(), kernels, interrupt);
    const auto row_at = [&](Index i) { return Line{cells.data() + i * width, rows * width}; };
    Digest written, read;
    written.add(matrix);
    BitRows bits = read_lines(rows, columns, type, row_at, kernels, interrupt).value();
    bits.count_rows(kernels);
    read.add(bits);
    CHECK(read.value == written.value);
    cells.back() = 2;
    CHECK(!read_lines(rows, columns, type, row_at, kernels, interrupt));
  }
}

Word bits_of(double real) {
  Word bits;
  std::memcpy(&bits, &real, sizeof bits);
  return bits;
}

void add_distinct_tests(Digest& digest, const Matrix& matrix, Layout layout,
                        const Kernels& kernels) {
  std::vector<Index> degree_classes(row_count(matrix));
  std::iota(degree_classes.begin(), degree_classes.end(), Index{0});
  const DistinctTestFinder finder(matrix, degree_classes, layout, kernels);
  Interrupt interrupt;
  std::vector<DistinctTest> tests;
  finder.count(interrupt, [&](DistinctTest test, Word) { tests.push_back(test); });
  std::reverse(tests.begin(), tests.end());
  Word sum = 0;
  finder.list(tests, interrupt, [&](Index i, Index j, std::size_t q) {
    CHECK(tests[q].first == i && tests[q].second == j);
    sum += Word{tests[q].weight} * (i + 1) * j;
  });
  digest.add(sum);
}

void add_tails(Digest& digest) {
  for (int far = 21; far < 60; ++far) {
    digest.add(
        bits_of(TailCurve(90, 130, 400, false, 20, far, 0.7 / (far - 20)).extrapolate(far + 25)));
    digest.add(bits_of(TailCurve(90, 130, 200, true, -85, far - 90, 0.1).extrapolate(-25)));
  }
}

// Fusing changes a binomial draw only where a product lands near a whole number, as 99 * 0.41 +
// 0.41 does. So the chances are whole hundredths.
void add_rs_draws(Digest& digest) {
  Twister twister(Twister::seeded(1), find_kernels());
  for (const int in_r : {42, 36, 50, 40, 43, 45}) CHECK(Binomial(99, 0.41)(twister) == in_r);
  for (const int size : {1, 20, 99, 199, 999, 49'999, 9'999'999}) {
    for (int percent = 1; percent < 100; ++percent) {
      const Binomial binomial(size, percent / 100.0);
      for (int d = 0; d < 20; ++d) digest.add(static_cast<Word>(binomial(twister)));
    }
  }
  for (int d = 0; d < 200; ++d) digest.add(bits_of(normal::draw(twister)));
  Interrupt interrupt;
  for (const std::size_t items : {50, 500}) {
    std::vector<double> weights(items);
    for (double& weight : weights) digest.add(bits_of(weight = twister()));
    for (const bool replace : {false, true}) {
      picks::Picks plain(items), weighted(items);
      picks::unweighted(items, replace, plain, twister, interrupt);
      picks::weighted(weights, replace, weighted, twister, interrupt);
      for (std::size_t p = 0; p < items; ++p) digest.add(plain[p] << 32 | weighted[p]);
    }
  }
}

void add_other_packages(Digest& digest, const Matrix& start, const Kernels& kernels) {
  Interrupt interrupt;
  Twister twister(Twister::seeded(2), kernels);
  vegan::CurveballStream stream(twister);
  Matrix matrix = start;
  fastball::fastball(matrix, UniformPairs{row_count(start)}, stream, 20, kernels, interrupt);
  digest.add(matrix);
  const auto lists = std::get<ListRows>(arranged(start, Layout::lists, kernels));
  std::vector<ListRows> drawn{strona::curveball(lists, 20, twister, kernels, interrupt)};
  if (column_count(start) < 300) {  // These take time for every cell.
    const vegan::Patefield tables(row_sums(start), column_sums(start, kernels));
    for (const std::int32_t cell : tables.draw(twister, interrupt).cells) digest.add(Word(cell));
    drawn.push_back(vegan::r00(start, twister, kernels, interrupt));
    drawn.push_back(vegan::r0(start, twister, kernels, interrupt));
    drawn.push_back(vegan::r1(start, true, twister, kernels, interrupt));
  }
  for (const ListRows& each : drawn) {
    CHECK(each.well_formed() && count_ones(each) == count_ones(start));
    digest.add(each);
  }
}

// On a small table, since the quasiswaps make many attempts for each cell.
void add_vegans_swaps(Digest& digest) {
  const Kernels& kernels = find_kernels();
  Interrupt interrupt;
  Twister twister(Twister::seeded(3), kernels);
  const Matrix start = arranged(random_matrix(20, 15, 60), Layout::lists, kernels);
  const vegan::Patefield tables(row_sums(start), column_sums(start, kernels));
  ListRows lists =
      vegan::quasiswap(tables.draw(twister, interrupt), 1, twister, kernels, interrupt);
  for (const bool counts_attempts : {false, true}) {
    vegan::swap(lists, 500, counts_attempts, twister, interrupt);
    CHECK(lists.well_formed() && row_sums(lists) == row_sums(start) &&
          column_sums(lists, kernels) == column_sums(start, kernels));
    digest.add(lists);
  }
  vegan::Counts counts = tables.draw(twister, interrupt);
  vegan::quasiswap_count(counts, static_cast<std::int64_t>(count_ones(start)), twister, interrupt);
  for (const std::int32_t cell : counts.cells) digest.add(Word(cell));
}

Word digest_of(const BitRows& bits, Layout layout, std::size_t threads, const Kernels& kernels) {
  Interrupt interrupt;
  Digest digest;
  const Matrix start = arranged(bits, layout, kernels);
  const auto trade_on = [&](auto&& stream) {
    Matrix matrix = start;
    fastball::fastball(matrix, UniformPairs{bits.rows()}, stream, 40, kernels, interrupt);
    digest.add(matrix);
    const OverlapGauge gauge(start, row_sums(start), column_sums(start, kernels), kernels);
    digest.add(gauge.overlap(matrix));
    for (const Word line : gauge.line_overlaps({&matrix, &start}, threads, interrupt)) {
      digest.add(line);
    }
    for (const double each : gauge.permuted_lines({&matrix}, threads, interrupt).variance) {
      digest.add(bits_of(each));
    }
    digest.add(Checkerboards(start, layout, kernels)(matrix, interrupt));
    ListRows lists = std::get<ListRows>(arranged(matrix, Layout::lists, kernels));
    curveball(lists, UniformPairs{bits.rows()}, stream, 3, kernels, interrupt);
    digest.add(lists);
    CHECK(lists.well_formed());
    CHECK(row_sums(lists) == row_sums(bits) &&
          column_sums(lists, kernels) == column_sums(bits, kernels));
  };
  Twister twister(Twister::seeded(bits.columns()), kernels);
  trade_on(RStream(twister, kernels));
  trade_on(NativeStream({1, 2, 3, 4}, bits.columns(), kernels));
  digest.add(twister.state()[0]);
  digest.add(threaded_digest(start, layout, threads, kernels, interrupt));
  add_distinct_tests(digest, start, layout, kernels);
  add_other_packages(digest, start, kernels);
  const auto rounds = count_burn_in_rounds(row_sums(start), column_sums(start, kernels), interrupt);
  digest.add(bits_of(rounds));
  check_cells(start, kernels, interrupt);
  return digest.value;
}

}  // namespace

int main() {
  Twister twister(Twister::seeded(1), find_kernels());
  CHECK(twister() == 0.2655086631421);  // R's set.seed(1); runif(1).

  Digest all;
  add_tails(all);
  add_rs_draws(all);
  add_vegans_swaps(all);
  for (const Index columns : {1, 2, 63, 64, 65, 257, 449, 512, 513, 1025, 2049, 5000, 17000}) {
    for (const unsigned percent : {2, 30, 100}) {
      const BitRows bits = random_matrix(columns < 600 ? 70 : 9, columns, percent);
      const Word expected = digest_of(bits, Layout::lists, 1, find_kernels("portable"));
      for (const Kernels& kernels : available_kernels()) {
        CHECK(digest_of(bits, Layout::bits, 2, kernels) == expected);
        CHECK(digest_of(bits, Layout::lists, 3, kernels) == expected);
      }
      all.add(expected);
    }
  }
  std::printf("%016llx", static_cast<unsigned long long>(all.value));
  for (const Kernels& kernels : available_kernels()) std::printf(" %s", kernels.name);
}
