// Continues a series, or several channels, by the linear recurrence that some components obey.
//
// Inside, the data have three axes: time, the p channels of the rows, and the q of the columns.
// Samples are matrices with p rows for each time, and q columns.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/signal/fitting/misfit.hpp"
#include "isodiag/signal/fitting/poles.hpp"
#include "isodiag/signal/fitting/recurrence.hpp"

namespace isodiag::detail {

// A + B, and exactly what its rounding has dropped.
template <class Scalar>
SplitMatrix split_sum(const Matrix<Scalar>& a, const Matrix<Scalar>& b) {
  SplitMatrix sum{
      matrix_of(reinterpret_cast<const double*>(a.data()), parts<Scalar> * a.rows(), a.cols()),
      matrix_of(reinterpret_cast<const double*>(b.data()), parts<Scalar> * a.rows(), a.cols())};
  for (Index i = 0; i < sum.high.size(); ++i) {
    const Wide exact = Wide::exact_sum(sum.high(i), sum.low(i));
    sum.high(i) = exact.high;
    sum.low(i) = exact.low;
  }
  return sum;
}

// Weights that act on the parts of samples, from the conjugates of those that act on the samples.
template <class Scalar>
Matrix<Scalar> for_each_part(const Matrix<Scalar>& conjugates) {
  Matrix<Scalar> both(conjugates.rows(), parts<Scalar> * conjugates.cols());
  for (Index c = 0; c < both.cols(); ++c) {
    for (Index i = 0; i < both.rows(); ++i) {
      both(i, c) = conjugates(i, c / parts<Scalar>);
      if constexpr (is_complex<Scalar>)
        both(i, c) = times(both(i, c), c % 2 == 0 ? 1 : Complex(0, 1));
    }
  }
  return both;
}

// The sum of the p x p blocks of a tall matrix, to its own rounding.
template <class Scalar>
Matrix<Scalar> sum_of_blocks(const Matrix<Scalar>& blocks) {
  const Index height = parts<Scalar> * blocks.cols();
  Matrix<Scalar> sum(blocks.cols(), blocks.cols());
  for (Index i = 0; i < height * blocks.cols(); ++i) {
    const auto* column = reinterpret_cast<const double*>(&blocks(0, i / height));
    Wide own;
    for (Index t = i % height; t < parts<Scalar> * blocks.rows(); t += height)
      own = own + Wide(column[t]);
    reinterpret_cast<double*>(sum.data())[i] = own.rounded();
  }
  return sum;
}

// The chosen triplets of an array of order one, with time first.
template <class Scalar>
class Continuation {
 public:
  // The numbers ascend.
  Continuation(const Vector<Scalar>& x, const Triplets<Scalar>& all,
               const std::vector<Index>& chosen, Session& session)
      : session_(&session),
        order_(time_first(all.frame())),
        p_(all.frame().rows() / all.frame().window()[order_[0]]),
        q_(all.frame().cols() / all.frame().places()[order_[0]]),
        frame_({all.frame().shape()[order_[0]], p_, q_}, {all.frame().window()[order_[0]], p_, 1}),
        has_first_(chosen[0] == 0),
        large_(std::ranges::count_if(chosen, [&](Index i) { return i < all.large(); })) {
    const Frame& given = all.frame();
    const Offsets samples = places_in_order(given.shape(), order_);
    x_ = gathered(x.data(), samples);
    fit_ = gathered(all.series(chosen, session.context).data(), samples);
    const Offsets down = places_in_order(given.window(), order_);
    const Offsets along = places_in_order(given.places(), order_);
    SVDResult<Scalar> terms{.U = Matrix<Scalar>(given.rows(), std::ssize(chosen)),
                            .S = gathered(all.values().data(), chosen),
                            .Vh = RowMajorMatrix<Scalar>(std::ssize(chosen), given.cols()),
                            .info = {}};
    for (Index j = 0; j < std::ssize(chosen); ++j) {
      terms.U.col(j) = gathered(all.left(chosen[j]), down);
      std::copy_n(gathered(all.right(chosen[j]), along).data(), given.cols(), &terms.Vh(j, 0));
    }
    terms_ = Triplets<Scalar>(frame_, std::move(terms));
    if (1 - abs2(norm_of(last_lag<Scalar>(terms_.u(), frame_.window(), 0), session)) < 1e-10) {
      throw std::invalid_argument(
          "these components obey no recurrence, because they span the last sample of the window; "
          "choose fewer, or a longer window");
    }
  }
  ~Continuation() = default;
  Continuation(const Continuation&) = delete;
  Continuation& operator=(const Continuation&) = delete;

  // The order in which the three axes take the caller's.
  static Axes time_first(const Frame& frame) {
    const Axes rows = concatenated(frame.moving, frame.channel_sides[1]);
    return concatenated(rows, others_than(rows, frame.levels.axes()));
  }

  // The next samples in C order, by the recurrence: each is W^H times those before it.
  Vector<Scalar> by_recurrence(Index steps) {
    Context& context = session_->context;
    const Index known = frame_.rows() - p_;
    const Matrix<Scalar> last = terms_.u().bottomRows(p_);
    const Matrix<Scalar> room = added(identity<Scalar>(p_), -1, times_adjoint(last, last));
    const Matrix<Scalar> weights =
        times_adjoint(terms_.u().topRows(known), solved(room, last, context));
    const Matrix<Scalar> start =
        transpose_of<Scalar>(matrix_of(fit_.data() + fit_.size() - known * q_, q_, known));
    if (large_ > 0 && known > 0) return in_c_order(precisely(weights, start, steps));
    Matrix<Scalar> samples = stacked(start, zeros<Scalar>(steps * p_, q_));
    for (Index first = 0; first < steps * p_; first += p_) {
      samples.middleRows(known + first, p_) =
          inner_matrix<Scalar>(weights, samples.middleRows(first, known), context);
    }
    return in_c_order(samples.bottomRows(steps * p_));
  }

  // The same by continuing the columns within the subspace, and averaging the new anti-diagonals.
  //
  // Each column's coordinates are Z times those of the one before, for ESPRIT's Z = I + D. So a
  // sample is the mean of U[i] Z^(L - 1 - i) over the L lags, times the coordinates of one column.
  Vector<Scalar> by_vectors(Index steps) {
    const Matrix<Scalar> increment =
        shift_increment(x_, terms_, 0, has_first_ && has_offset(x_, frame_), *session_);
    Matrix<Scalar> sums = terms_.u();
    const auto lags = static_cast<double>(frame_.window()[0]);
    double leap = 1;
    for (Matrix<Scalar> power = increment; sums.rows() > p_;
         power = added(of(power, power), 2, power), leap *= 2) {
      growth_ = std::pow(largest_modulus(power), (lags - 1) / leap);
      sums = stacked(zeros<Scalar>(sums.rows() / p_ % 2 * p_, sums.cols()), sums);
      const Extents pairs{sums.rows() / p_ / 2, 2, p_};
      const auto half = [&](Index first) {
        return gathered_rows<Scalar>(sums, places_of_part(pairs, {pairs[0], 1, p_}, first));
      };
      const Matrix<Scalar> earlier = half(0);
      sums = added(added(half(p_), 1, earlier), 1, of(earlier, power));
    }
    const Matrix<Scalar> start =
        scaled_rows(transpose_of<Scalar>(terms_.v().bottomRows(q_)), terms_.values());
    const Matrix<Scalar> present = of(sums, start);
    Matrix<Scalar> moved = zeros<Scalar>(start.rows(), q_);
    Matrix<Scalar> ahead(steps * p_, q_);
    for (Index first = 0; first < ahead.rows(); first += p_) {
      moved = added(moved, 1, of(increment, added(start, 1, moved)));
      ahead.middleRows(first, p_) = added(of(sums, moved), 1, present);
      session_->context.poll();
    }
    return divided(in_c_order(ahead), static_cast<double>(frame_.window()[0]));
  }

  // The real and imaginary parts count as channels.
  [[nodiscard]] std::string warning_for(const Vector<Scalar>& ahead) const {
    const auto by_time = [&](const Vector<Scalar>& y) {
      return transpose_of<double>(matrix_of(reinterpret_cast<const double*>(y.data()),
                                            parts<Scalar> * p_ * q_, y.size() / p_ / q_));
    };
    std::string excess = excess_of_forecast(by_time(x_), by_time(fit_), by_time(ahead));
    if (!excess.empty() || !(growth_ > 1e13)) return excess;
    return "the components grow so much within the window that the vector forecast magnifies their "
           "rounding; use the recurrent forecast, or a shorter window";
  }

 private:
  Matrix<Scalar> of(const ConstMatrixRef<Scalar>& a, const ConstMatrixRef<Scalar>& b) {
    return product_of<Scalar>(a, b, session_->context);
  }
  Matrix<Scalar> times_adjoint(const ConstMatrixRef<Scalar>& a, const ConstMatrixRef<Scalar>& b) {
    return of(a, adjoint_of<Scalar>(b));
  }
  static Vector<Scalar> in_c_order(const ConstMatrixRef<Scalar>& samples) {
    return vector_of(transpose_of<Scalar>(samples).data(), samples.size());
  }

  // The recurrence of a trend runs without the mean, and in extended precision. Its [-W; I] must
  // also annihilate A V of the trend better than rounding lets it: each step would otherwise add an
  // error of that rounding times the trend, all of one sign.
  Matrix<Scalar> precisely(const Matrix<Scalar>& weights, const Matrix<Scalar>& start,
                           Index steps) {
    Context& context = session_->context;
    const Index known = weights.rows();
    Vector<Scalar> offset = level_of(x_, frame_);
    if (!has_first_) offset.setZero();
    const Vector<Scalar> levels = Groups(frame_.shape(), frame_.free).spread(offset);
    const Matrix<Scalar> level = transpose_of<Scalar>(matrix_of(levels.data(), q_, p_));
    const Matrix<Scalar> row = stacked(negated(weights), identity<Scalar>(p_));
    Matrix<Scalar> image = Trajectory<Scalar>(difference(x_, levels), frame_.levels)
                               .times({.transpose = true, .conjugate_input = true}, row, context);
    const Matrix<Scalar> of_level = inner_matrix<Scalar>(sum_of_blocks(row), level, context);
    for (Index c = 0; c < p_; ++c)
      for (Index j = 0; j < image.rows(); ++j) image(j, c) += of_level(c, j % q_);
    const Triplets<Scalar> trend = terms_.first(large_);
    const Matrix<Scalar> lost =
        of(trend.u(), scaled_rows(conjugate_of(inner_matrix<Scalar>(trend.v(), image, context)),
                                  scaled(trend.values(), -1), -1));
    const Matrix<Scalar> sums = sum_of_blocks(stacked(row, lost));
    const Matrix<Scalar> drift = inner_matrix<Scalar>(negated(sums), level, context);
    const Matrix<Scalar> last = lost.bottomRows(p_);
    const Matrix<Scalar> change = added<Scalar>(lost.topRows(known), 1, of(weights, last));
    const Matrix<Scalar> scale = negated(added(last, 1, identity<Scalar>(p_)));
    Matrix<Scalar> without(known, q_);
    for (Index c = 0; c < q_; ++c)
      for (Index i = 0; i < known; ++i) without(i, c) = -level(i % p_, c);
    const Matrix<double> next = continue_recurrence(
        split_sum(for_each_part(weights),
                  for_each_part(of(change, solved(scale, identity<Scalar>(p_), context)))),
        split_sum(start, without),
        matrix_of(reinterpret_cast<const double*>(drift.data()), parts<Scalar> * p_, q_), steps,
        context);
    Matrix<Scalar> ahead = matrix_of(reinterpret_cast<const Scalar*>(next.data()), steps * p_, q_);
    for (Index c = 0; c < q_; ++c)
      for (Index i = 0; i < ahead.rows(); ++i) ahead(i, c) += level(i % p_, c);
    return ahead;
  }

  Session* session_;
  Axes order_;
  Index p_;
  Index q_;
  Frame frame_;
  bool has_first_;
  Index large_;
  // How much the vector forecast has magnified the first lag of the window.
  double growth_ = 1;
  Vector<Scalar> x_;
  Vector<Scalar> fit_;
  Triplets<Scalar> terms_;
};

}  // namespace isodiag::detail
