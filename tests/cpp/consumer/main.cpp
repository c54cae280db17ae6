#include <iostream>

#include "product.hpp"

int main() {
  Eigen::VectorXd column = Eigen::VectorXd::Zero(100);
  column.head(2) << 2, -1;
  const isodiag::Toeplitz<double> a(column);
  std::cout << first_entry_of_product(a) << "\n";
}
