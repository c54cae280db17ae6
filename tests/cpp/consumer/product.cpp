// A second translation unit shows that the headers define nothing twice.
#include "product.hpp"

double first_entry_of_product(const isodiag::Toeplitz<double>& a) {
  return a.matvec(Eigen::VectorXd::Ones(a.cols()))[0];
}
