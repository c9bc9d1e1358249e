/* Step through a table, such as `vmm convert` writes: ./replay < drive.csv > commands.csv
 *
 * The table has a row of names, and then a row for each tick, with commas between the cells. A cell that holds no number
 * is a missing value, and a column that is no input is passed over.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vmm.h"

#define MOST_COLUMNS 4096

/* Returns what ended the cell: a comma, the end of a line, or EOF. */
static int read_cell(char *cell, size_t size) {
  size_t length = 0;
  int letter;
  while ((letter = getchar()) != ',' && letter != '\n' && letter != EOF)
    if (letter != '\r' && length + 1 < size) cell[length++] = (char)letter;
  cell[length] = '\0';
  return letter;
}

int main(void) {
  static vmm_controller controller;
  static int input_of[MOST_COLUMNS];
  double inputs[VMM_INPUT_COUNT], outputs[VMM_OUTPUT_COUNT];
  char cell[128], *rest;
  int columns = 0, known = 0, end = ',';
  for (; end == ',' && columns < MOST_COLUMNS; columns++) {
    end = read_cell(cell, sizeof cell);
    input_of[columns] = -1;
    for (int i = 0; i < VMM_INPUT_COUNT; i++)
      if (strcmp(cell, vmm_input_names[i]) == 0) input_of[columns] = i, known++;
  }
  if (end == ',' || !known) {
    fprintf(stderr, "Expected a first row of at most %d names, such as speed_mps, between commas.\n", MOST_COLUMNS);
    return 2;
  }
  for (int i = 0; i < VMM_OUTPUT_COUNT; i++) printf("%s%c", vmm_output_names[i], i + 1 < VMM_OUTPUT_COUNT ? ',' : '\n');

  vmm_init(&controller);
  while (ungetc(getchar(), stdin) != EOF) {
    vmm_clear_inputs(inputs);
    end = ',';
    for (int column = 0; end == ','; column++) {
      end = read_cell(cell, sizeof cell);
      double value = strtod(cell, &rest);
      if (rest != cell && column < columns && input_of[column] >= 0) inputs[input_of[column]] = value;
    }
    vmm_step(&controller, inputs, outputs);
    for (int i = 0; i < VMM_OUTPUT_COUNT; i++) printf("%.17g%c", outputs[i], i + 1 < VMM_OUTPUT_COUNT ? ',' : '\n');
  }
  return 0;
}
