// Appending to a string.
#include <string>
int out[8];

int main()
{
#pragma omp parallel for
    for (int i = 0; i < 8; i++) {
        std::string text;
        text += "item";
        out[i] = text.size();
    }
    return 0;
}
