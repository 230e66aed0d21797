// Which cells can change at all.
//
// Draw an arrow from a row to a column for each free 1, and from a column to a row for each free 0.
// Two matrices with the same sums differ by reversing cycles of arrows. So a cell can change just
// when its row and column are in one strongly connected component, and the components are the same
// for every such matrix (Dulmage and Mendelsohn 1958). They are found by Kosaraju's two searches.
#pragma once

#include <numeric>
#include <optional>
#include <vector>

#include "../layouts/matrix.hpp"

namespace fastball {

// A depth-first search in which one side lists its arrows, and the other lists those that it lacks.
// Its time grows with the lists, and not with the number of 0s.
class DepthFirstSearch {
 public:
  struct Node {
    bool lists_its_arrows;
    Index number;
  };

  DepthFirstSearch(const ListRows& arrows, const ListRows& no_arrows)
      : arrows_(arrows),
        no_arrows_(no_arrows),
        seen_(no_arrows.rows()),
        first_unseen_(arrows.rows() + std::size_t{1}) {
    std::iota(first_unseen_.begin(), first_unseen_.end(), Index{0});
  }

  // Calls `finish(line)` for each unseen line that `root` reaches, after those that it reaches.
  template <class Finish>
  void from(Node root, Finish finish) {
    if (root.lists_its_arrows ? first_unseen(root.number) != root.number : seen_[root.number] != 0)
      return;
    for (enter(root); !path_.empty();) {
      Step& step = path_.back();
      if (const auto next = step.line.lists_its_arrows ? next_listed(step) : next_unlisted(step)) {
        enter(*next);
      } else {
        finish(step.line);
        path_.pop_back();
      }
    }
  }

 private:
  struct Step {
    Node line;
    const Index *at, *end;  // What is left of its list.
    Index candidate;        // The first line that it has not yet considered.
  };

  void enter(Node line) {
    const ListRows& lists = line.lists_its_arrows ? arrows_ : no_arrows_;
    path_.push_back({line, lists.row(line.number), lists.row(line.number + 1), 0});
    if (line.lists_its_arrows) {
      first_unseen_[line.number] = line.number + 1;
    } else {
      seen_[line.number] = 1;
    }
  }

  std::optional<Node> next_listed(Step& step) const {
    while (step.at != step.end && seen_[*step.at]) ++step.at;
    if (step.at == step.end) return std::nullopt;
    return Node{false, *step.at};
  }

  std::optional<Node> next_unlisted(Step& step) {
    for (Index& line = step.candidate; (line = first_unseen(line)) != arrows_.rows(); ++line) {
      while (step.at != step.end && *step.at < line) ++step.at;
      if (step.at == step.end || *step.at != line) return Node{true, line};
    }
    return std::nullopt;
  }

  // Among the lines that list their arrows, from `line` on. It shortens the links as it goes.
  Index first_unseen(Index line) {
    while (first_unseen_[line] != line) {
      line = first_unseen_[line] = first_unseen_[first_unseen_[line]];
    }
    return line;
  }

  const ListRows &arrows_, &no_arrows_;
  std::vector<Byte> seen_;
  std::vector<Index> first_unseen_;
  std::vector<Step> path_;
};

struct Components {
  std::vector<Index> of_row, of_column;
  Index count = 0;
};

// `ones` has the free 1s, and `fixed` the cells that are neither free 1s nor free 0s.
inline Components find_components(const ListRows& ones, const ListRows& fixed,
                                  const Kernels& kernels) {
  ListBuilder either;
  for (Index i = 0; i < ones.rows(); ++i) {
    std::merge(ones.row(i), ones.row(i + 1), fixed.row(i), fixed.row(i + 1),
               std::back_inserter(either.entries));
    either.end_row();
  }
  const ListRows not_zeros = either.finish(ones.columns());
  const ListRows ones_by_column = ones.transposed(kernels);
  const ListRows not_zeros_by_column = not_zeros.transposed(kernels);

  using Node = DepthFirstSearch::Node;
  std::vector<Node> finished;
  DepthFirstSearch forwards(ones, not_zeros_by_column);
  const auto note = [&](Node line) { finished.push_back(line); };
  for (Index i = 0; i < ones.rows(); ++i) forwards.from({true, i}, note);
  for (Index c = 0; c < ones.columns(); ++c) forwards.from({false, c}, note);

  // With the arrows reversed, it is the columns that list theirs.
  Components found{std::vector<Index>(ones.rows()), std::vector<Index>(ones.columns())};
  DepthFirstSearch backwards(ones_by_column, not_zeros);
  for (auto root = finished.rbegin(); root != finished.rend(); ++root) {
    bool is_new = false;
    backwards.from({!root->lists_its_arrows, root->number}, [&](Node line) {
      (line.lists_its_arrows ? found.of_column : found.of_row)[line.number] = found.count;
      is_new = true;
    });
    found.count += is_new;
  }
  return found;
}

}  // namespace fastball
