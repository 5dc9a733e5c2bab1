// A caller's rows are taken to be distinct, but not the objects that a field links to.
struct node { int children; struct node *parent; };

void count(int n, struct node **nodes)
{
#pragma omp parallel for
    for (int i = 0; i < n; i++)
        nodes[i]->parent->children++; // POSSIBLE RACE
}
