#include <iostream>

#include "product.hpp"

int main() {
  // The eigenvalues are 2 - 2 cos(pi k / 101), of which 33 lie below 1.
  Eigen::VectorXd column = Eigen::VectorXd::Zero(100);
  column.head(2) << 2, -1;
  const isodiag::Toeplitz<double> a(column);
  std::cout << first_entry_of_product(a) << "\n";
#ifdef CONSUMER_SOLVES
  std::cout << isodiag::count_eigenvalues(a, 1.0) << "\n";
#endif
}
