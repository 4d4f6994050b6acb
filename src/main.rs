fn main() {
    if std::env::args().count() > 5 {
        constraints::x()
    }
}
