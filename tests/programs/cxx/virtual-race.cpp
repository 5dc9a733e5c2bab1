// A virtual call.
#include <memory>
struct Shape {
    virtual ~Shape() = default;
    virtual double area(int scale) = 0;
};
struct Square : Shape {
    double side = 2, last = 0;
    double area(int scale) override { return last = side * side * scale; } // RACE
};
double out[8];

int main()
{
    std::shared_ptr<Shape> shape = std::make_shared<Square>();
#pragma omp parallel for
    for (int i = 0; i < 8; i++)
        out[i] = shape->area(i);
    return 0;
}
