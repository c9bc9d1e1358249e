/* Step through a table, such as `vmm convert` writes: ./replay < drive.csv > commands.csv
 *
 * The table has a row of names, and then a row for each tick, with commas between the cells. An empty cell is a missing
 * value. Columns that are no input are named, and passed over.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vmm.h"

#define MOST_COLUMNS 4096

/* Without quotes, spaces and a byte order mark. Returns what ended it: a comma, \n or EOF. */
static int read_cell(char *cell, size_t size) {
  size_t length = 0;
  int letter, quoted = 0;
  while ((letter = getchar()) != EOF && (quoted || (letter != ',' && letter != '\n'))) {
    quoted ^= letter == '"';
    int is_mark = length == 0 && (letter == 0xEF || letter == 0xBB || letter == 0xBF);
    if (!strchr("\" \t\r", letter) && !is_mark && length + 1 < size) cell[length++] = (char)letter;
  }
  cell[length] = '\0';
  return letter;
}

/* Notes which input each column is, or -1. Returns the number of columns, or 0 if they will not do. */
static int read_names(int *input_of) {
  char name[128];
  int columns = 0, known = 0, end = ',';
  for (; end == ',' && columns < MOST_COLUMNS; columns++) {
    end = read_cell(name, sizeof name);
    input_of[columns] = -1;
    for (int i = 0; i < VMM_INPUT_COUNT; i++)
      if (strcmp(name, vmm_input_names[i]) == 0) input_of[columns] = i, known++;
    if (input_of[columns] < 0 && strcmp(name, "time_s") != 0) fprintf(stderr, "%s is no input, and is passed over.\n", name);
  }
  return known && end != ',' ? columns : 0;
}

/* Returns the number of cells, which is 0 for a blank line. Ends the program at a cell that is no number. */
static int read_row(long line, const int *input_of, int columns, double *inputs) {
  char cell[128], *rest;
  int cells = 0;
  vmm_clear_inputs(inputs);
  for (int end = ','; end == ','; cells++) {
    end = read_cell(cell, sizeof cell);
    if (!cell[0] || cells >= columns || input_of[cells] < 0) continue;
    inputs[input_of[cells]] = strtod(cell, &rest);
    if (*rest) {
      fprintf(stderr, "Line %ld: %s is %s. Expected a number.\n", line, vmm_input_names[input_of[cells]], cell);
      exit(2);
    }
  }
  return cells == 1 && !cell[0] ? 0 : cells;
}

int main(void) {
  static vmm_controller controller;
  static int input_of[MOST_COLUMNS];
  double inputs[VMM_INPUT_COUNT], outputs[VMM_OUTPUT_COUNT];
  int columns = read_names(input_of);
  if (!columns) {
    fprintf(stderr, "Expected a first row of at most %d names, such as speed_mps, between commas.\n", MOST_COLUMNS);
    return 2;
  }
  for (int i = 0; i < VMM_OUTPUT_COUNT; i++) printf("%s%c", vmm_output_names[i], i + 1 < VMM_OUTPUT_COUNT ? ',' : '\n');

  vmm_init(&controller);
  for (long line = 2; ungetc(getchar(), stdin) != EOF; line++) {
    int cells = read_row(line, input_of, columns, inputs);
    if (!cells) continue;
    if (cells != columns) {
      fprintf(stderr, "Line %ld has %d cells. Expected %d, as in the first.\n", line, cells, columns);
      return 2;
    }
    vmm_step(&controller, inputs, outputs);
    for (int i = 0; i < VMM_OUTPUT_COUNT; i++) printf("%.17g%c", outputs[i], i + 1 < VMM_OUTPUT_COUNT ? ',' : '\n');
  }
  return 0;
}
