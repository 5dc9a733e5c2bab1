void tally_add(int amount);
int tally_total(void);
