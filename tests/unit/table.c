/* Tables in the forms that people save them in, tables that must be refused, and imports. */
#include "table/table.h"
#include "base/file.h"
#include "base/limits.h"
#include "study/imports.h"
#include "support/folder.h"
#include "support/unit.h"
#include "table/csv.h"

#include <math.h>
#include <string.h>

enum { MOST = 8 };

static const TableColumns COLUMNS = {2, 1, (const char *const[]){"F", "delta"},
                                     (const char *const[]){"y"}};
static const TableColumns POINTS = {2, 0, (const char *const[]){"F", "delta"}, NULL};
static const TableColumns SINGLE = {1, 0, (const char *const[]){"x"}, NULL};

static double x[MOST * 8], y[MOST];
static size_t line[MOST], rows;

static Status read_saved(TableColumns columns)
{
    Table *table;
    TRY(table_open("t.csv", columns, &table));
    const Status status = table_read(table, MOST, x, y, line, &rows);
    table_close(table);
    return status;
}

static Status read_text(const char *text, TableColumns columns)
{
    ck_ok(file_write("t.csv", text, strlen(text)));
    return read_saved(columns);
}

static void check_refused(const char *text, TableColumns columns, const char *message)
{
    ck_assert_msg(read_text(text, columns) == DALPCE_INVALID, "no failure for: %.200s", text);
    ck_assert_msg(strstr(status_message(), message), "'%s' lacks '%s'", status_message(), message);
}

/* Each holds the runs (1234.5, -0.25) → 3 and (2000, 0.125) → 0.001. */
static const char *const FORMS[] = {
    "F,delta,y\n1234.5,-0.25,3\n2000,0.125,0.001\n",
    "\ufeffF,delta,y\r\n1234.5,-0.25,3\r\n2000,0.125,0.001",
    "F,delta,y\r1234.5,-0.25,3\r2000,0.125,0.001\r\x1a",
    "Y , note, DELTA, f\n3, a b, -.25, +1234.5\n1e-3, run #2, .125, 2E3\n",
    "F\tdelta\tnote\ty\n1234.5\t-0.25\t\t3\n2000\t0.125\tsee, here\t0.001\n",
    "F\t\tdelta\ty\n1234.5\t-0.25\t3\n2000\t\t0.125\t0.001\n",
    "  F [N]   delta [m]   y\n 1.2345D+03  -0.25  3\n 2000  0.125  0.1000000-002\n",
    "F (N);delta (\xb5m);y\n1234,5;-0,25;3\n2000;0,125;0,001\n;;\n",
    "sep=;\nF;delta;y\n1.234,5;-0,25;3\n2.000;0,125;1E-03\n",
    "F;delta;y\n1\u202f234,5;\u22120,25;3\u00a0\n2\u202f000;0,125;0,001\n",
    "F,delta,y\n\"1,234.5\",-0.25,3\n\"2,000\",0.125,0.001\n",
    "\"F\",\"delta\",\"y\"\n\"1234,5\",\"-0,25\",\"3\"\n\"2000\",\"0,125\",\"0,001\"\n",
    "F,note,delta,y\n1234.5,\"two\nlines, \"\"quoted\"\"\",-0.25,3\n2000,5\" pipe,0.125,0.001\n",
    "Runs of F and delta and y,,\n2 May,,\n,,\nF,delta,y\n1234.5,-0.25,3\n\n2000,0.125,0.001\n",
    "F,delta,y\nN,m,-\n1234.5,-0.25,3 # first\n# 1,2,3\n2000,0.125,0.001\n",
    "%eval_id interface F delta y \n1 NO_ID 1234.5 -0.25 3 \n2 NO_ID 2000 0.125 0.001 \n",
    "% delta F y\n-0.25 1234.5 3\n0.125 2000 0.001\n",
    "# delta,F,y\n-2.500000000000000000e-01 1.2345e+03 3\n0.125 2000 1.000000000000000021e-03\n",
    "y,delta,F\n3 -0.25 1234.5\n0.001 0.125 2000\n",
    "# y delta F\n3,-0.25,1234.5\n0.001,0.125,2000\n",
    ",F,delta,y\n0,1234.5,-0.25,3\n1,2000,0.125,0.001\n",
    "\"F\" \"delta\" \"y\"\n\"1\" 1234.5 -0.25 3\n\"2\" 2000 0.125 0.001\n",
    "F,delta,y,\n1234.5,-0.25,3,\n2000,0.125,0.001,\n,,,checked\n",
    "F,delta,y\n1234.5,-0.25,3\n\ufeffy,delta,F\n0.001,0.125,2000\n",
    "```\n|F|delta|y|\n|--|--:|--|\n| 1234.5 | -0.25 | 3 |\n| 2000 | 0.125 | 0.001 |\n```",
    "1234.5,-0.25,3\n2000,0.125,0.001\n",
    "1234,5;-0,25;3\n2000;0,125;0,001\n",
    "1234,5 -0,25 3\n2000 0,125 0,001\n",
    "# y against F, from the old mesh\n1234.5 -0.25 3\n2000 0.125 0.001\n",
    "Old runs\n\n1234.5\t-0.25\t3\n2000\t0.125\t0.001\n",
};

START_TEST(every_form_reads_as_the_clean_one)
{
    folder_enter();
    for (size_t i = 0; i < sizeof FORMS / sizeof *FORMS; i++) {
        ck_assert_msg(read_text(FORMS[i], COLUMNS) == DALPCE_OK, "%s:\n%s", status_message(),
                      FORMS[i]);
        ck_assert_msg(rows == 2 && x[0] == 1234.5 && x[1] == -0.25 && y[0] == 3 && x[2] == 2000 &&
                          x[3] == 0.125 && y[1] == 0.001,
                      "misread:\n%s", FORMS[i]);
    }
    const char *singles[] = {"x\n0,5\n2\n", "0,5\n2\n", "x,\n0.5,\n2,\n", "0.5 7\n2 8\n",
                             "Points\nx\n0.5\n2"};
    for (size_t i = 0; i < sizeof singles / sizeof *singles; i++) {
        ck_ok(read_text(singles[i], SINGLE));
        ck_assert_msg(rows == 2 && x[0] == 0.5 && x[1] == 2, "misread:\n%s", singles[i]);
    }
    ck_assert_ptr_nonnull(strstr(folder_messages(), "taking the first 1 of its 2 columns"));
    folder_leave();
}
END_TEST

START_TEST(a_missing_output_is_nan)
{
    folder_enter();
    ck_ok(read_text(
        "y,F,delta\n,1,1\nNaN,1,1\n#N/A,1,1\n\n*****,1,1\n-inf,1,1\nfailed,1,1\n-nan(ind),1,1\n",
        COLUMNS));
    ck_assert_uint_eq(rows, 7);
    for (size_t i = 0; i < rows; i++)
        ck_assert_double_nan(y[i]);
    ck_assert_uint_eq(line[3], 6);
    ck_ok(read_text("F,delta,y\n", COLUMNS));
    ck_assert_uint_eq(rows, 0);
    folder_leave();
}
END_TEST

START_TEST(doubt_gets_a_message_with_line_and_cause)
{
    const char *cases[][2] = {
        {"\n# nothing\n", "t.csv: the table is empty"},
        {"F,detla,y\n1,2,3\n", "t.csv:1: no column is named 'delta'"},
        {"a,b,c\n1,2,3\n", "t.csv:1: no column is named 'F'"},
        {"# delta G y\n1 2 3\n", "t.csv:1: no column is named 'F'"},
        {"# the columns are delta F y\n1 2 3\n", "does not match the rows"},
        {"F,delta,y,F\n1,2,3,4\n", "two columns are named 'F'"},
        {"F,delta,y\n1,2,3\n1,2 m,3\n", "t.csv:3: delta is '2 m', which is not a number"},
        {"F,delta,y\n1x,2x,3x\n1,2,3\n", "t.csv:2: F is '1x'"},
        {"F,delta,y\n1,,3\n", "t.csv:2: the input delta has no value"},
        {"F,delta,y\nnan,2,3\n", "t.csv:2: F is 'nan'"},
        {"F,delta,y\n1,5,2,5,3,5\n", "t.csv:2: the row has 6 cells, but the header has 3"},
        {"F delta y note\n1 2 3 a\n1 3 b\n", "t.csv:3: the row has 3 cells"},
        {"F,delta,y\n1,2,3\n1,2", "t.csv:3: the row has 2 cells"},
        {"F,delta,y\n\"1,234\",2,3\n", "t.csv:2: F is '1,234', which may be 1.234 or 1234"},
        {"F;delta;y\n31.600;2;3\n", "may be 31.6 or 31600"},
        {"F,delta,y\n1,2,\"3\n4,5,6\n", "t.csv:2: a quote is never closed"},
        {"1,2,3\nF,delta,y\n4,5,6\n", "t.csv:1: a row of numbers above the header"},
        {"nan,2,3\n4,5,6\n", "t.csv:1: expected a header, or 3 numbers"},
        {"1,x,3\n4,5,6\n", "t.csv:1: expected a header, or 3 numbers"},
        {"1,2\n4,5\n", "t.csv:1: "},
        {"0,1.5,2.5,3.5\n1,1.5,2.5,3.5\n", "there are 4 columns and no header"},
    };
    folder_enter();
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        check_refused(cases[i][0], COLUMNS, cases[i][1]);
    check_refused("0,5,0,25\n0,1,0,75\n", POINTS, "there are 4 columns and no header");
    ck_ok(file_write("t.csv", "PK\3\4\24\0\6\0", 8));
    ck_assert_int_eq(read_saved(COLUMNS), DALPCE_INVALID);
    ck_assert_ptr_nonnull(strstr(status_message(), "save the sheet as CSV"));
    folder_leave();
}
END_TEST

START_TEST(long_rows_are_refused_and_long_files_stream)
{
    folder_enter();
    Text text = {0};
    text_format(&text, "F,delta,y\n1,2,3\n1,2,%*s3\n", LIMIT_TABLE_ROW_BYTES, "");
    check_refused(text.data, COLUMNS, "t.csv:3: the row is past the limit of 1 MiB");
    text_truncate(&text, 0);
    text_add(&text, "F,note,delta\r\n");
    enum { COUNT = 30000 };
    for (int i = 0; i < COUNT; i++)
        text_format(&text, "%d,\"é\r\n%*s\",0.5\r\n", i, i % 500, "");
    ck_ok(file_write("t.csv", text.data, text.length));
    Table *table;
    ck_ok(table_open("t.csv", POINTS, &table));
    size_t seen = 0;
    do {
        ck_ok(table_read(table, MOST, x, NULL, line, &rows));
        for (size_t i = 0; i < rows; i++, seen++)
            if (x[2 * i] != (double)seen || x[2 * i + 1] != 0.5 || line[i] != 2 + 2 * seen)
                ck_abort_msg("row %zu is misread", seen);
    } while (rows > 0);
    ck_assert_uint_eq(seen, COUNT);
    table_close(table);
    text_free(&text);
    folder_leave();
}
END_TEST

START_TEST(odd_names_stay_text_and_read_back)
{
    const char *names[] = {"#n", "=SUM(A1)", "'=SUM(A1)", "-x", "a,\"b\";c", "E", "e", "@é [m]"};
    const double values[] = {1.234, 2, 3, 4, 5, 6, 7, 0.1 + 0.2};
    const TableColumns columns = {8, 0, names, NULL};
    folder_enter();
    Csv csv = {.file = fopen("t.csv", "w"), .path = "t.csv"};
    csv_names(&csv, columns);
    csv_own_name(&csv, columns, "E", "");
    ck_ok(csv_end_row(&csv));
    csv_numbers(&csv, 8, values);
    csv_text(&csv, " +cmd|x");
    ck_ok(csv_finish(&csv, csv_end_row(&csv)));
    ck_assert_int_eq(fclose(csv.file), 0);
    char *saved;
    ck_ok(file_read("t.csv", 1000, &saved, NULL));
    ck_assert_str_eq(saved, "\"#n\",'=SUM(A1),''=SUM(A1),'-x,\"a,\"\"b\"\";c\",E,e,'@é [m],E_\n"
                            "1.234,2,3,4,5,6,7,0.30000000000000004,\"' +cmd|x\"\n");
    free(saved);
    ck_ok(read_saved(columns));
    for (size_t j = 0; j < 8; j++)
        ck_assert_double_eq(x[j], values[j]);
    folder_leave();
}
END_TEST

START_TEST(imports_merge_repeats_and_leave_out_strays)
{
    static const char first[] = "a,y,z\n0.1,1,2\n0.2,nan,2\n7,1,1\n0.1,1,2\n0.3,,\n1.000001,5,5\n";
    static const char second[] = "z y a\n5 4 0.1\n8 9 0.3\nnan nan 1\n";
    folder_enter();
    ck_ok(file_write("1.csv", first, strlen(first)));
    ck_ok(file_write("2.txt", second, strlen(second)));
    Study *study;
    ck_ok(study_parse("inputs: [{name: a, distribution: uniform, lower: 0, upper: 1}]\n"
                      "outputs: [y, z]\nimport: [1.csv, 2.txt]",
                      "s.yaml", ".", 0, NULL, &study));
    Imports imports;
    ck_ok(imports_load(study, &imports));
    ck_assert(imports.count == 4 && imports.failed == 1);
    ck_assert(imports.x[0] == 0.1 && imports.x[1] == 0.2 && imports.x[2] == 0.3 &&
              imports.x[3] == 1);
    ck_assert_double_eq_tol(imports.y[0], 2, 1e-15);
    ck_assert_double_eq_tol(imports.y[1], 3, 1e-15);
    ck_assert(isnan(imports.y[2]) && isnan(imports.y[3]) && imports.y[4] == 9 && imports.y[6] == 5);
    const char *notes[] = {"left out: 1 (first at ./1.csv:4: a = 7, not in 0 to 1)",
                           "failed runs: 2", "count once: 3 (first at ./1.csv:5)",
                           "averaged: 1 (first at ./2.txt:2)"};
    for (size_t i = 0; i < sizeof notes / sizeof *notes; i++)
        ck_assert_msg(strstr(text_string(&imports.notes), notes[i]), "%s", imports.notes.data);
    imports_free(&imports);
    study_free(study);
    folder_leave();
}
END_TEST

int main(void)
{
    return RUN_TESTS("table", every_form_reads_as_the_clean_one, a_missing_output_is_nan,
                     doubt_gets_a_message_with_line_and_cause,
                     long_rows_are_refused_and_long_files_stream, odd_names_stay_text_and_read_back,
                     imports_merge_repeats_and_leave_out_strays);
}
