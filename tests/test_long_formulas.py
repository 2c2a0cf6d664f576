from pseries_basis import check_proof, definite_sum_solutions


def test_a_product_of_a_thousand_factors_has_a_proof():
    (solution,) = definite_sum_solutions("(n+1)*a(n+1) = (n+1101)*a(n)", "binomial(n,k)")
    assert check_proof(solution.proof())
