# shellcheck shell=bash
# Windows, from Git Bash or from Linux: syncline.exe and its manual in a zip.

package() {
    local stage=$1 dist=$2 version=$3 target=$4 name
    name=syncline-$version-windows-${target%%-*}
    add_documents "$stage/$name"
    cp "${SYNCLINE%.exe}.exe" "$stage/$name/syncline.exe"
    rm -f "$dist/$name.zip"
    if is_present program cygpath; then
        # Windows' own tar writes zip files; Git's does not.
        "$(cygpath --sysdir)/tar.exe" -a -c -f "$(cygpath --windows "$dist/$name.zip")" \
            -C "$(cygpath --windows "$stage")" "$name"
    else
        (cd "$stage" && zip -q -r -X "$dist/$name.zip" "$name")
    fi
    echo "$dist/$name.zip"
}
