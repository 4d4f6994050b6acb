pub fn x() {
    z3::Solver::new();
}
