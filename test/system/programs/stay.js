// Keeps its executable in use until its input ends.
console.log('running')
process.stdin.resume()
