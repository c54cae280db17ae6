// Each tuned loop against a plain version.
#pragma once

#include <algorithm>
#include <utility>

#include "check.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/dense/completion.hpp"
#include "isodiag/kernels/dense/products.hpp"
#include "isodiag/kernels/dense/projection.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"
#include "isodiag/kernels/fft/fft_grid.hpp"
#include "isodiag/kernels/fft/lane_fft.hpp"
#include "isodiag/kernels/fft/pocketfft.hpp"

namespace isodiag::tests {

inline void check_lane_fft(Index length) {
  const Vector<Complex> x = random_vector<Complex>(length);
  Vector<Complex> expected(length);
  pocketfft::c2c({static_cast<std::size_t>(length)}, {sizeof(Complex)}, {sizeof(Complex)}, {0},
                 pocketfft::FORWARD, x.data(), expected.data(), 1.0);
  const detail::LaneFft fft(length);
  detail::Buffer<detail::LanePoint> forward(length);
  detail::Buffer<detail::LanePoint> backward(length);
  for (Index i = 0; i < length; ++i) {
    forward[i] = detail::LanePoint::all(x[i]);
    backward[i] = detail::LanePoint::all(x[fft.frequency(i)]);
  }
  fft.forward(forward.data());
  fft.transposed(backward.data());
  const auto lane = [](detail::LanePoint point) {
    return Complex(point.real.get(1), point.imag.get(1));
  };
  double error = 0;
  for (Index i = 0; i < length; ++i) {
    error += std::norm(lane(forward[i]) - expected[fft.frequency(i)]);
    error += std::norm(lane(backward[i]) - expected[i]);
  }
  check(std::sqrt(error) < 5 * epsilon * expected.norm());
}

template <class Scalar, int Count>
void check_projection(Index rows, Index cols) {
  detail::Context context;
  const Matrix<Scalar> q = random_matrix<Scalar>(rows, cols) / detail::root(rows);
  Matrix<Scalar> w = random_matrix<Scalar>(rows, Count);
  const Matrix<Complex> expected = w - product(q, product(q.adjoint(), w));
  detail::project_out<Scalar, Count>(q, w, context);
  check(distance(w, expected) < 30 * epsilon * detail::root(rows));
}

inline void check_products(Index rows, Index depth, Index cols) {
  detail::Context context;
  const Matrix<Complex> a = random_matrix<Complex>(rows, depth);
  Matrix<Complex> b = random_matrix<Complex>(depth, cols);
  b.bottomRows(depth / 2).setZero();
  const double limit = 4 * epsilon * a.norm() * b.norm();
  Matrix<Complex> c = Matrix<Complex>::Zero(rows, cols);
  detail::add_product(c, 1, a, detail::LeftFactor::as_given, b, context);
  check(distance(c, product(a, b)) < limit);
  detail::add_product(c, -1, a.adjoint(), detail::LeftFactor::conjugate_transposed, b, context);
  check(c.norm() < limit);

  const Matrix<double> x = b.leftCols(std::min(depth, cols)).real();
  c = a;
  detail::recombine_columns<Complex>(c, x, context);
  check(distance(c.leftCols(x.cols()), product(a, x)) < limit);
}

inline void test_dense() {
  for (const Index length : {4, 8, 12, 16, 20, 32, 72, 100, 120, 1024, 3600, 4096}) {
    check_lane_fft(length);
  }
  for (Index length = 1; length < Index{1} << 40U; length += 1 + length / 7) {
    const detail::FftGrid grid = detail::choose_fft_grid(length);
    check(grid.rows * grid.cols >= length && grid.rows * grid.cols <= length * 3 / 2 + 64);
  }
  for (const auto& [rows, cols] : {std::pair{1, 1}, {7, 3}, {333, 150}, {20'001, 7}}) {
    check_projection<double, 1>(rows, cols);
    check_projection<double, 2>(rows, cols);
    check_projection<Complex, 1>(rows, cols);
    check_projection<Complex, 2>(rows, cols);
  }
  check_products(1, 1, 1);
  check_products(70, 300, 261);

  detail::Context context;
  Matrix<Complex> q = random_matrix<Complex>(40, 40);
  q.col(0).normalize();
  detail::complete_columns<Complex>(q.leftCols(9), 1, context);
  detail::complete_columns<Complex>(q, 9, context);
  check(loss_of_orthogonality(q) < 100 * epsilon);
}

}  // namespace isodiag::tests
