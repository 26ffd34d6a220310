const all = await import(`./${process.argv[2]}/all.js`)
console.log(JSON.stringify({ version: all.ControllersItem0.version(), classes: Object.keys(all).length }))
