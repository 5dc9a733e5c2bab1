// Appending to a string.
#include <string>
int out[8];

int main()
{
    std::string text;
#pragma omp parallel for
    for (int i = 0; i < 8; i++) {
        text += "item"; // RACE
        out[i] = text.size(); // RACE
    }
    return 0;
}
