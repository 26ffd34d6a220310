const { ControllersItem0 } = await import(`./${process.argv[2]}/app/controllers/area0/controllers-item0.js`)
console.log(JSON.stringify({ version: ControllersItem0.version() }))
