// A walk that ends at a null link meets no node twice. One that counts its steps may go round a ring.
struct node { int value; struct node *next; };

void double_all(struct node *head, int steps)
{
#pragma omp parallel
#pragma omp single
    for (struct node *node = head; steps-- > 0; node = node->next) {
#pragma omp task firstprivate(node)
        node->value *= 2; // POSSIBLE RACE
    }
}
