#include "base/file.h"
#include "support/folder.h"
#include "support/unit.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void expect_file(const char *path, const char *expected)
{
    char *text;
    ck_ok(file_read(path, 100, &text, NULL));
    ck_assert_str_eq(text, expected);
    free(text);
}

START_TEST(paths_split_and_join)
{
    static const char *const folders[][2] = {{"a/b/c", "a/b"}, {"a//b/", "a"}, {"a", "."},
                                             {"/a", "/"},      {"/", "/"},     {"", "."}};
    static const char *const joins[][3] = {
        {"a", "b", "a/b"}, {"a/", "b", "a/b"}, {"a", "/b", "/b"}, {"", "b", "b"}};
    char *path;
    for (size_t i = 0; i < sizeof folders / sizeof *folders; i++) {
        ck_ok(path_folder(folders[i][0], &path));
        ck_assert_str_eq(path, folders[i][1]);
        free(path);
    }
    for (size_t i = 0; i < sizeof joins / sizeof *joins; i++) {
        ck_ok(path_join(joins[i][0], joins[i][1], &path));
        ck_assert_str_eq(path, joins[i][2]);
        free(path);
    }
}
END_TEST

START_TEST(reading_stops_at_the_limit)
{
    char *text;
    size_t size;
    folder_enter();
    ck_ok(file_write("five", "12345", 5));
    ck_ok(file_read("five", 5, &text, &size));
    ck_assert(size == 5 && strcmp(text, "12345") == 0);
    free(text);
    ck_assert_int_eq(file_read("five", 4, &text, &size), DALPCE_INVALID);
    ck_assert_int_eq(file_read("/dev/zero", 100000, &text, &size), DALPCE_INVALID);
    ck_assert_int_eq(file_read("absent", 4, &text, &size), DALPCE_IO);
    ck_assert_str_eq(status_message(), "absent: cannot read: No such file or directory");
    folder_leave();
}
END_TEST

START_TEST(replacing_keeps_the_file_before)
{
    folder_enter();
    ck_ok(file_replace_keeping("file", "before", "1", 1));
    ck_assert(!file_exists("before"));
    ck_ok(file_replace_keeping("file", "before", "2", 1));
    ck_ok(file_replace_keeping("file", "before", "3", 1));
    expect_file("file", "3");
    expect_file("before", "2");
    folder_leave();
}
END_TEST

START_TEST(removing_a_tree_does_not_follow_links)
{
    folder_enter();
    ck_ok(file_make_folders("a/b/c/"));
    ck_ok(file_make_folders("a/b"));
    ck_ok(file_make_folders("kept"));
    ck_ok(file_write("kept/file", "x", 1));
    ck_assert_int_eq(file_make_folders("kept/file/below"), DALPCE_IO);
    ck_assert_int_eq(symlink("../../kept", "a/b/link"), 0);
    ck_ok(file_remove_tree("a"));
    ck_ok(file_remove_tree("a"));
    ck_assert(!file_exists("a"));
    expect_file("kept/file", "x");
    folder_leave();
}
END_TEST

int main(void)
{
    return RUN_TESTS("file", paths_split_and_join, reading_stops_at_the_limit,
                     replacing_keeps_the_file_before, removing_a_tree_does_not_follow_links);
}
